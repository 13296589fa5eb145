/* What the test programs assert with. */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define HOLDS(condition)                                                     \
    do {                                                                     \
        if (!(condition)) {                                                  \
            fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition);  \
            exit(3);                                                         \
        }                                                                    \
    } while (0)
#define CLOSE(found, expected) HOLDS(fabs((found) - (expected)) <= 1e-12 * fabs(1.0 * (expected)))
