/* A program for version 1 of the exported controllers, on a plan of one unicycle. */
#include <math.h>
#include <stdio.h>

#include "controller.h"

int main(void)
{
    static controller_memory memory;
    const controller_robot *robot = controller_robots[CONTROLLER_ROBOTS - 1];
    double state[CONTROLLER_MAX_STATES] = {NAN}, input[CONTROLLER_MAX_INPUTS];
    long t;
    int k;
    controller_start(&memory, &controller_robot_0);
    if (controller_step(&memory, state, input) != CONTROLLER_BAD_MEASUREMENT) return 1;
    for (t = 0; t < CONTROLLER_STEPS; t++) {
        for (k = 0; k < robot->measurements; k++) {
            state[k] = robot->planned_states[t * robot->states + robot->measured[k]];
        }
        state[robot->heading] -= 4 * 3.141592653589793;
        if (controller_step(&memory, state, input) != CONTROLLER_OK) return 2;
        for (k = 0; k < robot->inputs; k++) {
            if (fabs(input[k] - robot->planned_inputs[t * robot->inputs + k]) > 1e-9) return 3;
        }
        if (fabs(memory.deviation[0]) > 1e-9) return 4;
    }
    printf("%ld steps of %g s, version %d\n", memory.step, CONTROLLER_DT, CONTROLLER_VERSION);
    return controller_step(&memory, state, input) != CONTROLLER_ENDED;
}
