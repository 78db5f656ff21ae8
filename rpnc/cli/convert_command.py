"""`rpnc convert`."""

from argparse import Namespace

from rpnc.cli.common import note, one_routine, write_output
from rpnc.conversion import convert
from rpnc.errors import printable
from rpnc.tables import load_table


def main(args: Namespace) -> None:
    routine, table = one_routine(args), load_table(args.to)
    stays_in_pdf = routine.options.drop_surplus and table.syntax.reader == "postscript"
    conversion = convert(routine, table, clip=not stays_in_pdf)
    write_output(args, conversion.text + "\n")
    if table.syntax.inputs == "stack" and conversion.inputs:
        note(
            f"the inputs are on the stack, bottom first: {printable(', '.join(conversion.inputs))}"
        )
    if stays_in_pdf:
        note("keep the Domain and Range of the function's dictionary")
    for message in conversion.notes:
        note(message)
