/* Native twin of stream.grta. */
#include <stdint.h>
#include <stdio.h>

#define ROUNDS (1 << 24)

int main(void) {
    uint8_t x = 1, y = 1, z = 1, w = 1;
    for (int round = 0; round < ROUNDS; round++) {
        putchar(x += 1);
        putchar(y += x);
        putchar(z = ~(z + y));
        putchar(w += z);
    }
    return 0;
}
