/* kinepipe.h: the plugin ABI of the Kinepipe water-hammer simulator. MIT OR Apache-2.0.
 * Generated from src/abi/ by `cargo xtask test --accept`.
 *
 * Units      All values are SI. Strings are UTF-8 and end in NUL.
 * Size       Every struct starts with `size`, which its maker sets to its sizeof. Structs grow at
 *            the end only. The host reads fields that a plugin's struct lacks as zero, and ignores
 *            those that it does not know. Test a field of the host's that is newer than ABI 1
 *            with KINEPIPE_HAS. Never assign to a whole struct of the host's: set its fields.
 * Arrays     The host steps through an array of structs by the `size` of its first element.
 * Ownership  What is "borrowed" is the host's, and is valid until the call returns: copy what you
 *            keep. Each side frees only what it allocated. A library is never unloaded.
 * Threads    "Exclusive" means that one thread at a time uses an instance, not always the same
 *            one. Other instances run meanwhile, so keep no state in globals or thread-locals.
 * Failure    A function returns KINEPIPE_OK or, after report->fail, KINEPIPE_FAILED. No exception,
 *            longjmp or exit may leave it. */

#ifndef KINEPIPE_H
#define KINEPIPE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define KINEPIPE_LINKAGE extern "C"
#else
#define KINEPIPE_LINKAGE
#endif

#ifdef _WIN32
#define KINEPIPE_EXPORT KINEPIPE_LINKAGE __declspec(dllexport)
#else
#define KINEPIPE_EXPORT KINEPIPE_LINKAGE __attribute__((visibility("default")))
#endif

/** Whether the struct at `pointer` is long enough to hold `field`. */
#define KINEPIPE_HAS(type, pointer, field) \
  ((pointer)->size >= offsetof(type, field) + sizeof((pointer)->field))

/** The number of elements in an array. */
#define KINEPIPE_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/**
 * The version of this ABI. A host loads plugins of its own version and of every earlier one.
 */
#define KINEPIPE_ABI_VERSION 1

/**
 * Kind: one number.
 */
#define KINEPIPE_NUMBER 0

/**
 * Kind: true or false, passed as 1 or 0.
 */
#define KINEPIPE_FLAG 1

/**
 * Kind: one of `choices`, passed as its index.
 */
#define KINEPIPE_CHOICE 2

/**
 * Kind: a number or a table against time, which the host evaluates. Devices only.
 */
#define KINEPIPE_SCHEDULE 3

/**
 * Kind: a number or a table against `abscissa_unit`.
 */
#define KINEPIPE_CURVE 4

/**
 * Kind: a value that the host reads elsewhere in the network, one step late. Devices only.
 */
#define KINEPIPE_SIGNAL 5

/**
 * Kind: the time of an event, s, to be read from `step->values`. That of a trigger has the form
 * KINEPIPE_WIRED, and is infinite until it comes. Hosts of version 0.1.0 refuse this kind.
 */
#define KINEPIPE_EVENT_TIME 6

/**
 * Kind: one list of numbers or several, passed as a table of pairs: a list's index from 0, and one
 * of its numbers. Hosts of version 0.1.0 refuse this kind.
 */
#define KINEPIPE_LIST 7

/**
 * Rule: the key may be absent.
 */
#define KINEPIPE_OPTIONAL 1

/**
 * Rule: an absent key takes `default_points`, or `default_number` if there are none.
 */
#define KINEPIPE_DEFAULT 2

/**
 * Rule: values below `low` are refused.
 */
#define KINEPIPE_AT_LEAST 4

/**
 * Rule: values at or below `low` are refused.
 */
#define KINEPIPE_ABOVE 8

/**
 * Rule: values above `high` are refused.
 */
#define KINEPIPE_AT_MOST 16

/**
 * Connection: at a `node`.
 */
#define KINEPIPE_ONE_NODE 1

/**
 * Connection: between `from` and `to`.
 */
#define KINEPIPE_TWO_NODES 2

/**
 * Connection: either way.
 */
#define KINEPIPE_EITHER 3

/**
 * Status: done.
 */
#define KINEPIPE_OK 0

/**
 * Status: refused or failed. Say why through `KinepipeReport` first.
 */
#define KINEPIPE_FAILED 1

/**
 * Status: nothing to say, from the functions that allow it.
 */
#define KINEPIPE_NONE 2

/**
 * Form: the key is absent, and has no default.
 */
#define KINEPIPE_ABSENT 0

/**
 * Form: a number, a flag or a choice.
 */
#define KINEPIPE_SCALAR 1

/**
 * Form: a table of pairs.
 */
#define KINEPIPE_TABLE 2

/**
 * Form: a signal that the host has wired up.
 */
#define KINEPIPE_WIRED 3

/**
 * One key of a device's or friction law's table in a case file.
 */
typedef struct KinepipeParameter {
  size_t size;
  /**
   * The key: letters, digits, `-` and `_`.
   */
  const char *name;
  /**
   * The SI unit, as in "m3/s"; NULL for none.
   */
  const char *unit;
  /**
   * One line for `kinepipe describe`.
   */
  const char *help;
  /**
   * One of the kinds above.
   */
  uint32_t kind;
  /**
   * Any of the rules above, joined by `|`. With none, a case must give a finite value.
   */
  uint32_t rules;
  double low;
  double high;
  double default_number;
  /**
   * x0, y0, x1, y1, ...
   */
  const double *default_points;
  /**
   * The number of pairs.
   */
  size_t default_point_count;
  /**
   * The words of a choice.
   */
  const char *const *choices;
  size_t choice_count;
  /**
   * The SI unit of a curve's abscissas; NULL for none.
   */
  const char *abscissa_unit;
} KinepipeParameter;

/**
 * A value that a device reports, such as a level or a speed.
 */
typedef struct KinepipeOutput {
  size_t size;
  const char *name;
  /**
   * The SI unit; NULL for none.
   */
  const char *unit;
  const char *help;
} KinepipeOutput;

/**
 * The value of one parameter: in SI, within its range, the default filled in.
 */
typedef struct KinepipeValue {
  size_t size;
  /**
   * One of the forms above.
   */
  uint32_t form;
  /**
   * Zero.
   */
  uint32_t reserved;
  /**
   * A scalar; NaN for the other forms.
   */
  double number;
  /**
   * x0, y0, x1, y1, ...: linear between pairs, constant beyond the ends; a repeated x is a jump.
   * A scalar is here too, as one pair.
   */
  const double *points;
  /**
   * The number of pairs.
   */
  size_t point_count;
} KinepipeValue;

/**
 * How a plugin speaks to the user. The host adds the device's or pipe's id, and the time.
 */
typedef struct KinepipeReport {
  size_t size;
  /**
   * The first argument of both functions.
   */
  void *context;
  /**
   * Gives a warning.
   *
   * Thread: that of the call that lent this. State: heard in `initialise` and `commit` only.
   * Ownership: the host copies `message`.
   */
  void (*warn)(void *context, const char *message);
  /**
   * Makes the present call fail, and returns KINEPIPE_FAILED for the plugin to return in turn.
   * `parameter` names the key at fault, or is NULL.
   *
   * Thread: that of the call that lent this. State: any. Ownership: the host copies both strings.
   */
  int32_t (*fail)(void *context, const char *parameter, const char *message);
} KinepipeReport;

/**
 * What `create` is given.
 */
typedef struct KinepipeSetup {
  size_t size;
  /**
   * The type's `data`.
   */
  const void *data;
  /**
   * One for each declared parameter, in order; none is NULL.
   */
  const struct KinepipeValue *const *values;
  size_t value_count;
  const struct KinepipeReport *report;
} KinepipeSetup;

/**
 * The liquid and its surroundings.
 */
typedef struct KinepipeFluid {
  size_t size;
  /**
   * At atmospheric pressure, kg/m3.
   */
  double density;
  /**
   * 1/Pa.
   */
  double compressibility;
  /**
   * m2/s.
   */
  double kinematic_viscosity;
  /**
   * Absolute, Pa.
   */
  double vapour_pressure;
  /**
   * Pa.
   */
  double atmospheric_pressure;
  /**
   * m/s2.
   */
  double gravity;
} KinepipeFluid;

/**
 * What a device is told about the step being solved.
 */
typedef struct KinepipeStep {
  size_t size;
  /**
   * 1 in the steady state, in which nothing is stored, and in `initialise`; else 0.
   */
  uint32_t steady;
  /**
   * In the steady state: 1 if shut links cut the `from` node off from every fixed head.
   */
  uint32_t isolated;
  /**
   * 1 if the device stands at one node.
   */
  uint32_t one_node;
  /**
   * Zero.
   */
  uint32_t reserved;
  /**
   * The middle of the step, to which heads, discharges and schedules belong, s. 0 when steady.
   */
  double time;
  /**
   * The length of the step, s; it may shrink during a run. 0 when steady.
   */
  double time_step;
  /**
   * w in `state = committed state + w * time_step * rate`. So as not to ring, a store of C m3
   * for each metre of head uses max(time_weight, 1 - C * impedance / time_step).
   */
  double time_weight;
  /**
   * The head that the pipes around the device trade for a unit of discharge, s/m2.
   */
  double impedance;
  /**
   * Of the `from` node, or of the only node, m.
   */
  double elevation_from;
  /**
   * Of the `to` node, or of the only node, m.
   */
  double elevation_to;
  const struct KinepipeFluid *fluid;
  /**
   * One for each declared parameter, in order, as of this step. Curves and absent keys are NaN,
   * and so are signals before `initialise`.
   */
  const double *values;
  size_t value_count;
  const struct KinepipeReport *report;
} KinepipeStep;

/**
 * The heads on either side of a device, and the discharge through it.
 */
typedef struct KinepipeFlow {
  size_t size;
  /**
   * Total head at the `from` node, or at the only node, m.
   */
  double head_from;
  /**
   * Total head at the `to` node, m. For a one-node device, the node's elevation.
   */
  double head_to;
  /**
   * From `from` to `to`, or out of the only node, m3/s.
   */
  double discharge;
} KinepipeFlow;

/**
 * A device's answer. Its sign and scale are free, and it may have corners.
 */
typedef struct KinepipeResidual {
  size_t size;
  /**
   * Zero when the flow satisfies the device's law.
   */
  double value;
  /**
   * Set it to 1 with the three derivatives. If it stays 0, the host takes differences.
   */
  uint32_t has_derivatives;
  /**
   * Zero.
   */
  uint32_t reserved;
  double by_head_from;
  double by_head_to;
  double by_discharge;
} KinepipeResidual;

/**
 * The law Q = min(fixed + coefficient * sqrt(max(H - datum, 0)), ceiling) at one node.
 */
typedef struct KinepipeOutlet {
  size_t size;
  /**
   * m3/s.
   */
  double fixed;
  /**
   * At least 0, m^2.5/s.
   */
  double coefficient;
  /**
   * m.
   */
  double datum;
  /**
   * At least `fixed`, m3/s. It arrives infinite.
   */
  double ceiling;
} KinepipeOutlet;

/**
 * A kind of device: one equation, residual = 0, for the discharge through it.
 *
 * An instance goes from created, through `initialise`, to running. Every function but `evaluate`
 * may be NULL.
 */
typedef struct KinepipeDeviceType {
  size_t size;
  /**
   * The `type` in a case file: letters, digits, `-` and `_`.
   */
  const char *name;
  const char *help;
  /**
   * One of the connections above.
   */
  uint32_t connection;
  /**
   * Zero.
   */
  uint32_t reserved;
  const struct KinepipeParameter *parameters;
  size_t parameter_count;
  const struct KinepipeOutput *outputs;
  size_t output_count;
  /**
   * Handed back in `KinepipeSetup`, so that types can share functions.
   */
  const void *data;
  /**
   * Makes an instance, or refuses the parameters. It may run several times for one device.
   * Without it, the instance is NULL.
   *
   * Thread: any, several at once. State: none yet.
   * Ownership: the plugin owns `*instance`. After a failure `destroy` is not called.
   */
  int32_t (*create)(const struct KinepipeSetup *setup, void **instance);
  /**
   * Frees an instance.
   *
   * Thread: exclusive. State: any, a failed one too; it is the last call.
   * Ownership: the plugin frees what `create` made.
   */
  void (*destroy)(void *instance);
  /**
   * The residual at a trial flow. It changes nothing, and is finite for any finite flow.
   *
   * Thread: exclusive. State: created (then `step->steady` is set) or running.
   * Ownership: all is borrowed; fill in `residual`.
   */
  int32_t (*evaluate)(const void *instance,
                      const struct KinepipeStep *step,
                      const struct KinepipeFlow *flow,
                      struct KinepipeResidual *residual);
  /**
   * Starts the state from the steady solution, or refuses that solution.
   *
   * Thread: exclusive. State: created, and running afterwards. Ownership: all is borrowed.
   */
  int32_t (*initialise)(void *instance,
                        const struct KinepipeStep *step,
                        const struct KinepipeFlow *flow);
  /**
   * Accepts a step, and advances the state by `step->time_step`.
   *
   * Thread: exclusive. State: running; once a step. Ownership: all is borrowed.
   */
  int32_t (*commit)(void *instance, const struct KinepipeStep *step, const struct KinepipeFlow *flow);
  /**
   * Writes the `output_count` outputs for the last accepted step. Needed if there are any.
   *
   * Thread: exclusive. State: running. Ownership: all is borrowed; fill in `values`.
   */
  int32_t (*read_outputs)(const void *instance, const struct KinepipeReport *report, double *values);
  /**
   * A discharge near the duty point, m3/s, to start the steady solver; or KINEPIPE_NONE.
   *
   * Thread: exclusive. State: created or running. Ownership: all is borrowed.
   */
  int32_t (*nominal_discharge)(const void *instance,
                               const struct KinepipeReport *report,
                               double *discharge);
  /**
   * The duration of the fastest thing that the device does by itself, s, from which the host
   * chooses the grid; or KINEPIPE_NONE.
   *
   * Thread: exclusive. State: running. Ownership: all is borrowed.
   */
  int32_t (*time_scale)(const void *instance, const struct KinepipeReport *report, double *duration);
  /**
   * Promises that this one-node device is a plain outlet for the whole run; or KINEPIPE_NONE.
   * The host may then solve it in closed form, and call neither `evaluate` nor `commit` again.
   *
   * Thread: exclusive. State: running, and no schedule varies. Ownership: all is borrowed.
   */
  int32_t (*outlet)(const void *instance,
                    const struct KinepipeReport *report,
                    struct KinepipeOutlet *outlet);
} KinepipeDeviceType;

/**
 * A batch of cells of one pipe. Each array has `count` values.
 */
typedef struct KinepipeCells {
  size_t size;
  /**
   * 1 in the steady state, in which a law has no memory, and in `initialise`; else 0.
   */
  uint32_t steady;
  /**
   * Zero.
   */
  uint32_t reserved;
  /**
   * The time of these velocities, s.
   */
  double time;
  /**
   * The time since the last committed velocities, s; it may shrink during a run. 0 when steady.
   */
  double time_step;
  const struct KinepipeFluid *fluid;
  size_t count;
  /**
   * V, the discharge over the area, positive from the pipe's `from` to its `to`, m/s.
   */
  const double *velocity;
  /**
   * dV/dX without the part that a changing section causes, so zero in steady flow, 1/s.
   */
  const double *velocity_gradient;
  /**
   * m2.
   */
  const double *area;
  /**
   * Four times the area over the perimeter, m.
   */
  const double *hydraulic_diameter;
  /**
   * m/s.
   */
  const double *wave_speed;
  const struct KinepipeReport *report;
} KinepipeCells;

/**
 * The friction slope coefficient * V * |V|^(exponent - 1).
 */
typedef struct KinepipePowerLaw {
  size_t size;
  double coefficient;
  double exponent;
} KinepipePowerLaw;

/**
 * A kind of friction law: the head lost per metre, for a batch of cells at a time.
 *
 * An instance goes from created, through `initialise`, to running. It then serves the same cells
 * of one pipe, in the same order. Every function but `evaluate` may be NULL.
 */
typedef struct KinepipeFrictionType {
  size_t size;
  /**
   * The `law` in a case file: letters, digits, `-` and `_`.
   */
  const char *name;
  const char *help;
  const struct KinepipeParameter *parameters;
  size_t parameter_count;
  /**
   * Handed back in `KinepipeSetup`, so that types can share functions.
   */
  const void *data;
  /**
   * Makes an instance, or refuses the parameters. It may run many times for one pipe.
   * Without it, the instance is NULL.
   *
   * Thread: any, several at once. State: none yet.
   * Ownership: the plugin owns `*instance`. After a failure `destroy` is not called.
   */
  int32_t (*create)(const struct KinepipeSetup *setup, void **instance);
  /**
   * Frees an instance.
   *
   * Thread: exclusive. State: any, a failed one too; it is the last call.
   * Ownership: the plugin frees what `create` and `initialise` made.
   */
  void (*destroy)(void *instance);
  /**
   * Each cell's friction slope, signed with the velocity, and its derivative in velocity, s/m.
   * It changes nothing.
   *
   * Thread: exclusive. State: created (then `cells->steady` is set, and the cells may differ
   * from call to call) or running.
   * Ownership: all is borrowed; fill in `cells->count` values of `slope` and of `derivative`.
   */
  int32_t (*evaluate)(const void *instance,
                      const struct KinepipeCells *cells,
                      double *slope,
                      double *derivative);
  /**
   * Starts the state of each cell from the steady flow.
   *
   * Thread: exclusive. State: created, and running afterwards. Ownership: all is borrowed.
   */
  int32_t (*initialise)(void *instance, const struct KinepipeCells *cells);
  /**
   * Accepts the velocities just evaluated, and advances the state by `cells->time_step`.
   *
   * Thread: exclusive. State: running; once a step. Ownership: all is borrowed.
   */
  int32_t (*commit)(void *instance, const struct KinepipeCells *cells);
  /**
   * Promises that in this section the law is a power law; or KINEPIPE_NONE.
   * The host may then evaluate it by itself, and call neither `evaluate` nor `commit` again.
   *
   * Thread: exclusive. State: created or running. Ownership: all is borrowed.
   */
  int32_t (*power_law)(const void *instance,
                       const struct KinepipeReport *report,
                       const struct KinepipeFluid *fluid,
                       double area,
                       double hydraulic_diameter,
                       struct KinepipePowerLaw *law);
} KinepipeFrictionType;

/**
 * A kind of controller: one output, which drives the schedules that name it.
 *
 * A parameter's unit may be "watched", for that of the type's first signal, or "output" or
 * "output/s". Of the step, the times, the fluid, the values and the report have a meaning. Every
 * function but `start` and `advance` may be NULL. All that a function is given is borrowed, and all
 * but `create` are exclusive.
 */
typedef struct KinepipeControllerType {
  size_t size;
  /**
   * The `type` in a case file: letters, digits, `-` and `_`.
   */
  const char *name;
  const char *help;
  const struct KinepipeParameter *parameters;
  size_t parameter_count;
  /**
   * Handed back in `KinepipeSetup`, so that types can share functions.
   */
  const void *data;
  /**
   * As a device's.
   */
  int32_t (*create)(const struct KinepipeSetup *setup, void **instance);
  /**
   * As a device's.
   */
  void (*destroy)(void *instance);
  /**
   * The output in the steady state. Signals are NaN when it is first asked, and then have their
   * steady values; the steady state is sought anew if the answer changes. State: created.
   */
  int32_t (*start)(const void *instance, const struct KinepipeStep *step, double *output);
  /**
   * The output at `step->time`, which is `step->time_step` after the last. State: running.
   */
  int32_t (*advance)(void *instance, const struct KinepipeStep *step, double *output);
  /**
   * Starts the state from the output that the steady state was found with.
   * State: created, and running afterwards.
   */
  int32_t (*initialise)(void *instance, const struct KinepipeStep *step, double output);
  /**
   * The shortest time in which the output can cross its range, s; or KINEPIPE_NONE. State: any.
   */
  int32_t (*time_scale)(const void *instance, const struct KinepipeReport *report, double *duration);
  /**
   * 1 if it is on and 0 if it is off; KINEPIPE_NONE if it has no such states. State: running.
   */
  int32_t (*is_on)(const void *instance, const struct KinepipeReport *report, double *state);
} KinepipeControllerType;

/**
 * A library and its types. `size` and `abi_version` keep their places in every version.
 */
typedef struct KinepipePlugin {
  size_t size;
  /**
   * KINEPIPE_ABI_VERSION: the oldest version of the ABI that the plugin can work with.
   */
  uint32_t abi_version;
  /**
   * Zero.
   */
  uint32_t reserved;
  /**
   * Recorded with every result, as is `version`.
   */
  const char *name;
  const char *version;
  const struct KinepipeDeviceType *devices;
  size_t device_count;
  const struct KinepipeFrictionType *friction_laws;
  size_t friction_law_count;
  /**
   * NULL, or why the library cannot be used. The host then shows this and reads no type.
   */
  const char *refusal;
  /**
   * Hosts of version 0.1.0 pass these over.
   */
  const struct KinepipeControllerType *controllers;
  size_t controller_count;
} KinepipePlugin;

#endif  /* KINEPIPE_H */

#ifndef KINEPIPE_ENTRY_POINT
#define KINEPIPE_ENTRY_POINT
/**
 * The one function that a library exports. It describes the library.
 *
 * Thread: any. State: before every other call; a repeated call gives the same answer.
 * Ownership: the plugin keeps the result, and all that it points to, unchanged for good.
 */
KINEPIPE_EXPORT const KinepipePlugin *kinepipe_plugin(uint32_t host_abi_version);
#endif
