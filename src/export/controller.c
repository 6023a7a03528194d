/* Written by Leeway. The header says how to use it, and what is proved. */
#include "@NAME@.h"

#include <float.h>

#if DBL_MANT_DIG < 53
#error "The proof needs doubles of 64 bits."
#endif
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "Compile this file without -ffast-math: the proof needs IEEE arithmetic."
#endif
typedef char compile_this_without_single_precision_constants[sizeof 0.1 == sizeof(double) ? 1 : -1];

#define TURN 6.283185307179586
/* No measurement is this large, and the turns in a smaller angle fit in a long. */
#define LARGEST 1e10

@TABLES@const leeway_robot *const leeway_robots[LEEWAY_ROBOTS] = {
@LIST@};

static double dot(const double *a, const double *b, int count)
{
    double sum = 0.0;
    int k;
    for (k = 0; k < count; k++) {
        sum += a[k] * b[k];
    }
    return sum;
}

static void copy(double *to, const double *from, int count)
{
    int k;
    for (k = 0; k < count; k++) {
        to[k] = from[k];
    }
}

/* Sets `error` to the measurements less their planned values at step t. False if one is no number. */
static int compare(const leeway_robot *robot, long t, const double *measured, double *error)
{
    int i;
    for (i = 0; i < robot->measurements; i++) {
        double offset = measured[i] - robot->planned_states[t * robot->states + robot->measured[i]];
        if (!(offset > -LARGEST && offset < LARGEST)) {
            return 0;
        }
        if (robot->measured[i] == robot->heading) {
            offset -= TURN * (double)(long)(offset / TURN + (offset < 0.0 ? -0.5 : 0.5));
        }
        error[i] = offset;
    }
    return 1;
}

/* Takes a deviation through step t: x = A x + B correction. */
static void advance(const leeway_robot *robot, long t, double *x, const double *correction)
{
    const double *slopes = robot->slopes + t * robot->entries;
    double next[LEEWAY_MAX_STATES] = {0.0};
    int k;
    for (k = 0; k < robot->entries; k++) {
        int row = robot->places[2 * k], column = robot->places[2 * k + 1];
        next[row] += slopes[k] * (column < robot->states ? x[column] : correction[column - robot->states]);
    }
    copy(x, next, robot->states);
}

/* Adds a matrix of inputs x states, times x, to the correction. */
static void steer(const leeway_robot *robot, const double *matrix, const double *x, double *correction)
{
    int i;
    for (i = 0; i < robot->inputs; i++) {
        correction[i] += dot(matrix + i * robot->states, x, robot->states);
    }
}

/* A response answers each disturbance so far: what the linearised dynamics did not expect. */
static void respond(leeway_memory *memory, double *correction)
{
    const leeway_robot *robot = memory->robot;
    const long t = memory->step, n = robot->states, block = n * robot->inputs;
    long j;
    for (j = 0; j < n; j++) {
        memory->history[t * n + j] = memory->deviation[j] - memory->expected[j];
    }
    for (j = 0; j <= t; j++) {
        steer(robot, robot->response + (t * (t + 1) / 2 + j) * block, memory->history + j * n, correction);
    }
    copy(memory->expected, memory->deviation, robot->states);
    advance(robot, t, memory->expected, correction);
}

/* An estimator keeps the last few corrections, in a ring. */
static double *correction_at(leeway_memory *memory, long t)
{
    return memory->history + t % (memory->robot->delay + 1) * memory->robot->inputs;
}

/* Corrects the estimate by the measurement of step `seen`, and steers by its prediction for now. */
static void observe(leeway_memory *memory, long seen, double *error, double *correction)
{
    const leeway_robot *robot = memory->robot;
    const int n = robot->states, p = robot->measurements;
    long t;
    int k;
    for (k = 0; k < p; k++) {
        error[k] -= memory->expected[robot->measured[k]];
    }
    for (k = 0; k < n; k++) {
        memory->expected[k] += dot(robot->observer + (seen * n + k) * p, error, p);
    }
    copy(memory->deviation, memory->expected, n);
    for (t = seen; t < memory->step; t++) {
        advance(robot, t, memory->deviation, correction_at(memory, t));
    }
    steer(robot, robot->gains + t * robot->inputs * n, memory->deviation, correction);
    copy(correction_at(memory, t), correction, robot->inputs);
    advance(robot, seen, memory->expected, correction_at(memory, seen));
}

void leeway_start(leeway_memory *memory, const leeway_robot *robot)
{
    unsigned long k;
    memory->robot = robot;
    memory->step = 0;
    for (k = 0; k < LEEWAY_MAX_STATES; k++) {
        memory->deviation[k] = memory->expected[k] = 0.0;
    }
    for (k = 0; k < sizeof memory->history / sizeof(double); k++) {
        memory->history[k] = 0.0;
    }
}

int leeway_step(leeway_memory *memory, const double *measured, double *input)
{
    const leeway_robot *robot = memory->robot;
    const long t = memory->step, seen = t - robot->delay;
    double error[LEEWAY_MAX_STATES] = {0.0}, correction[LEEWAY_MAX_INPUTS] = {0.0};
    int i;
    if (t >= LEEWAY_STEPS) {
        return LEEWAY_ENDED;
    }
    if (seen >= 0 && !compare(robot, seen, measured, error)) {
        return LEEWAY_BAD_MEASUREMENT;
    }
    if (seen >= 0 && robot->observer) {
        observe(memory, seen, error, correction);
    } else if (seen >= 0) {
        for (i = 0; i < robot->measurements; i++) {
            memory->deviation[robot->measured[i]] = error[i];
        }
        if (robot->response) {
            respond(memory, correction);
        } else if (robot->gains) {
            steer(robot, robot->gains + t * robot->inputs * robot->states, memory->deviation, correction);
        }
    }
    for (i = 0; i < robot->inputs; i++) {
        input[i] = robot->planned_inputs[t * robot->inputs + i] + correction[i];
    }
    memory->step = t + 1;
    return LEEWAY_OK;
}
