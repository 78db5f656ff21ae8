CFLAGS = -std=c99 -O2 -Wall -Wextra -pedantic
LDLIBS = -lm

main: main.o tint.o
main.o tint.o: tint.h
tint.c: tint.h ;

tint.h: tint.ps
	rpnc compile tint.ps --inputs ink --domain 0,1 -o tint.c
