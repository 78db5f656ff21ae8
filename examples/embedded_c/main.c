#include <stdio.h>

#include "tint.h"

int main(void)
{
    for (int percent = 0; percent <= 100; percent += 50) {
        double cmyk[4];
        if (tint(percent / 100.0, cmyk) != TINT_OK)
            return 1;
        printf("%3d%%: %.3f %.3f %.3f %.3f\n", percent, cmyk[0], cmyk[1], cmyk[2], cmyk[3]);
    }
    return 0;
}
