// A lift, written as the RERS challenge writes its problems.
//
// Inputs:  A up, B down, C open the doors, D close them, E switch to express and back
// Outputs: U moved, V doors open, W doors closed, X switched
#include <stdio.h>

extern void __VERIFIER_error(int);

int local[] = {1, 2, 3};
int express[] = {2, 2, 3};
int *above = local; // the next stop above each level

int level = 0;
int doors = 0;
int load = 40;
int wear = 0;
int cf = 1;

void errorCheck(void) {
    // Reachable in a few steps.
    if (level == 3 && doors == 1) __VERIFIER_error(0);
    // Unreachable: `load` takes thousands of values, but with closed doors none of these.
    if (doors == 0 && load > 9000) __VERIFIER_error(1);
    // Reachable, but only after 60 trips.
    if (wear == 180 && level == 2 && doors == 1) __VERIFIER_error(2);
    // Unreachable: `wear` counts in threes.
    if (wear == 100) __VERIFIER_error(3);
    // Unreachable: the express does not stop at level 1.
    if (above[0] == 2 && level == 1) __VERIFIER_error(4);
}

void calculate_output(int input) {
    cf = 1;
    if (cf == 1 && input == 1 && doors == 0 && level < 3) {
        cf = 0;
        wear += (wear + 20) > wear ? 3 : 0;
        level = above[level];
        printf("%d\n", 21);
    }
    if (cf == 1 && input == 2 && doors == 0 && level > 0) {
        cf = 0;
        wear += (wear + 20) > wear ? 3 : 0;
        level = 0;
        printf("%d\n", 21);
    }
    if (cf == 1 && input == 3 && doors == 0) {
        cf = 0;
        doors = 1;
        load = (load * 31 + 7) % 4999 + 15000;
        printf("%d\n", 22);
    }
    if (cf == 1 && input == 4 && doors == 1) {
        cf = 0;
        doors = 0;
        load = (load * load) % 8999;
        printf("%d\n", 23);
    }
    if (cf == 1 && input == 5 && doors == 1 && level == 0) {
        cf = 0;
        above = above[0] == 1 ? express : local;
        printf("%d\n", 24);
    }
    errorCheck();
    if (cf == 1) fprintf(stderr, "Invalid input: %d\n", input);
}

int main(void) {
    while (1) {
        int input;
        if (scanf("%d", &input) != 1) return 0;
        if (input < 1 || input > 5) return -2;
        calculate_output(input);
    }
}
