/* Native twin of switch.ram. */
#include <stdint.h>
#include <stdio.h>

#define ROUNDS 0xc000
#define LENGTH 2048

static uint16_t program[LENGTH], cells[8];

int main(void) {
    uint16_t a = 0, b = 0, c = 0, d = 0, seed = 0, t;
    for (int i = 0; i < LENGTH; i++) {
        seed = seed * 0x6255 + 1;
        program[i] = seed / 0x800;
    }
    for (uint16_t r = ROUNDS; r; r--) {
        for (int i = 0; i < LENGTH; i++) {
            switch (program[i]) {
            case 0: a += b; break;
            case 1: b += c; break;
            case 2: c += d; break;
            case 3: d += a; break;
            case 4: a -= c; break;
            case 5: b -= d; break;
            case 6: c -= a; break;
            case 7: d -= b; break;
            case 8: a = a * 5 + d; break;
            case 9: b = b * 5 + a; break;
            case 10: c = c * 5 + b; break;
            case 11: d = d * 5 + c; break;
            case 12: a += b / 8; break;
            case 13: b += c / 8; break;
            case 14: c += d / 8; break;
            case 15: d += a / 8; break;
            case 16: a -= c % 7; break;
            case 17: b -= d % 7; break;
            case 18: c -= a % 7; break;
            case 19: d -= b % 7; break;
            case 20: a += cells[d % 8]; break;
            case 21: b += cells[a % 8]; break;
            case 22: c += cells[b % 8]; break;
            case 23: d += cells[c % 8]; break;
            case 24: cells[b % 8] = a; break;
            case 25: cells[c % 8] = b; break;
            case 26: cells[d % 8] = c; break;
            case 27: cells[a % 8] = d; break;
            case 28: t = a, a = c + 1, c = t; break;
            case 29: t = b, b = d + 1, d = t; break;
            case 30: t = c, c = a + 1, a = t; break;
            case 31: t = d, d = b + 1, b = t; break;
            }
        }
        a += r;
    }
    printf("%u\n%u\n%u\n%u\n", a, b, c, d);
}
