/* Controllers of a Leeway plan: @TITLE@
 *
 * @PROMISE@
 *
 * Call leeway_start once, and then leeway_step every LEEWAY_DT seconds:
 *
 *     static leeway_memory memory;
 *     leeway_start(&memory, leeway_robots[0]);
 *     while (leeway_step(&memory, measured, input) == LEEWAY_OK) { hold the input for one step }
 *
 * Units are those of the scenario. The proof allows for rounding in double precision; count a
 * sensor's or a motor's own rounding as its error. */
#ifndef LEEWAY_H_INCLUDED
#define LEEWAY_H_INCLUDED

#ifdef __cplusplus
extern "C" {
#endif

/* The version of this interface. */
#define LEEWAY_VERSION 1

#define LEEWAY_STEPS @STEPS@L
#define LEEWAY_DT @DT@
#define LEEWAY_ROBOTS @ROBOTS@
/* The most that any of these robots has. */
#define LEEWAY_MAX_STATES @STATES@
#define LEEWAY_MAX_INPUTS @INPUTS@

/* What a step returns. Unless it is OK, the input and the memory are as they were: stop the robot. */
#define LEEWAY_OK 0
#define LEEWAY_ENDED 1
#define LEEWAY_BAD_MEASUREMENT 2

/* One robot's constants. Matrices are stored row by row, and those that it has no use for are null. */
typedef struct {
    int states, inputs, measurements;
    int delay, heading;
    const unsigned char *measured;  /* The state that each measurement is of. */
    const double *planned_states;   /* (STEPS + 1) x states */
    const double *planned_inputs;   /* STEPS x inputs */
    const double *gains;            /* STEPS x inputs x states */
    const double *response;         /* For each step t and each j <= t, inputs x states. */
    const double *observer;         /* STEPS x states x measurements */
    int entries;                    /* Of [A B], the dynamics linearised along the path. */
    const unsigned char *places;    /* The row and the column of each. */
    const double *slopes;           /* STEPS x entries */
} leeway_robot;

/* All that changes while one robot runs. */
typedef struct {
    const leeway_robot *robot;
    long step;
    /* The deviation from the planned state on which the last step acted: estimated, or else measured. */
    double deviation[LEEWAY_MAX_STATES];
    double expected[LEEWAY_MAX_STATES];
    double history[@HISTORY@];
} leeway_memory;

@DECLARATIONS@
extern const leeway_robot *const leeway_robots[LEEWAY_ROBOTS];

/* Goes to step 0 of a robot's plan. */
void leeway_start(leeway_memory *memory, const leeway_robot *robot);

/* Sets the input to hold for the next step, from what the robot measures. A heading may be off by
 * whole turns. With a delay, the measurements are not read until they are those of step 0. */
int leeway_step(leeway_memory *memory, const double *measured, double *input);

#ifdef __cplusplus
}
#endif

#endif
