"""What generated numpy modules copy. Like `rpnc.ir.values`, these need nothing from rpnc."""
