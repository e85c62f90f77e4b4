/* C twin of orbits.gtkml. The orbits are chaotic, so no multiply may be fused with an add. */
#include <stdio.h>
#include <string.h>

#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#else
#pragma GCC optimize("fp-contract=off")
#endif

enum { STEPS = 600000, COUNT = 12 };

typedef struct { double x, y, vx, vy, mass; } Body;

static Body moved(const Body *bodies, Body own) {
    double ax = 0, ay = 0;
    for (int j = 0; j < COUNT; j++) {
        double dx = bodies[j].x - own.x, dy = bodies[j].y - own.y;
        double square = dx * dx + dy * dy + 0.5;
        double pull = bodies[j].mass / (square * square);
        ax += dx * pull;
        ay += dy * pull;
    }
    double vx = own.vx + 0.01 * (ax - 0.1 * own.x), vy = own.vy + 0.01 * (ay - 0.1 * own.y);
    return (Body){own.x + 0.01 * vx, own.y + 0.01 * vy, vx, vy, own.mass};
}

int main(void) {
    Body bodies[COUNT], after[COUNT];
    for (int i = 0; i < COUNT; i++)
        bodies[i] = (Body){i * 7 % 12 - 5.5, i * 5 % 12 - 5.25, 0.125 * (i % 3 - 1), 0.25 * (i % 2 - 0.5), 1.0 + i % 4};
    for (int step = 0; step < STEPS; step++) {
        for (int i = 0; i < COUNT; i++) after[i] = moved(bodies, bodies[i]);
        memcpy(bodies, after, sizeof bodies);
    }
    for (int i = 0; i < COUNT; i++) printf("%f %f\n", bodies[i].x, bodies[i].y);
    return 0;
}
