/* Native twin of library.frs: the same bit-serial work as the library, and the same writes. */
#include <stdint.h>
#include <stdio.h>

typedef uint64_t word;

#define COUNT 400000
#define FOR_EACH_BIT for (int bit = 0; bit < 64; bit++)

static word right(word x, int n) { return x >> n | x << (64 - n); }

static word decrement(word x) {
    int turns = 0;
    for (; ((x ^= 1) & 1) && turns < 63; turns++) x = right(x, 1);
    while (turns--) x = right(x, 63);
    return x;
}

static word add(word x, word y) {
    word carry = 0;
    FOR_EACH_BIT {
        if ((y & 1) != carry) carry = ~(x ^= 1) & 1;
        x = right(x, 1), y = right(y, 1);
    }
    return x;
}

static int is_greater(word x, word y) {
    int order = 1;
    FOR_EACH_BIT {
        if ((x ^ y) & 1) order = x & 1 ? 4 : 2;
        x = right(x, 1), y = right(y, 1);
    }
    return order == 4;
}

static word xor(word x, word y) {
    FOR_EACH_BIT {
        if (y & 1) x ^= 1;
        x = right(x, 1), y = right(y, 1);
    }
    return x;
}

static void print_hex(word x) {
    char text[16];
    for (int place = 15; place >= 0; place--) {
        word digit = 0;
        for (int bit = 0; bit < 4; bit++) {
            if (x & 1) digit ^= 1;
            digit = right(digit, 1), x = right(x, 1);
        }
        text[place] = "0123456789ABCDEF"[right(digit, 60)];
    }
    fwrite(text, 1, 16, stdout);
}

int main(void) {
    word this = 0x9e3779b97f4a7c15, next = 1, mix = 0, left = COUNT | (word)1 << 32;
    while ((left = decrement(left)) >> 32 & 1) {
        word old = this;
        this = next;
        next = add(old, this);
        if (is_greater(old, this)) mix = xor(old, mix);
        print_hex(this), putchar(' ');
        print_hex(mix), putchar('\n');
    }
}
