#include "liquid/import/flow.h"

#include <stdio.h>
#include <stdlib.h>

static void place_particle(const flow *liquid, size_t index, double time, flow_frame *frame,
                           size_t row)
{
    uint32_t state = (uint32_t)index * 7919;
    vec3 middle, arm;
    size_t rest = index;
    for (int axis = 0; axis < 3; axis++) {
        size_t across = (size_t)liquid->across[axis];
        double shake = across > 1 ? liquid->jitter * (test_random(&state) - 0.5) : 0;
        middle.at[axis] = liquid->spacing * (double)across / 2;
        arm.at[axis] = liquid->spacing * ((double)(rest % across) + 0.5 + shake) - middle.at[axis];
        rest /= across;
    }
    double c = cos(liquid->spin * time), s = sin(liquid->spin * time);
    arm = (vec3){{c * arm.x - s * arm.y, s * arm.x + c * arm.y, arm.z}};
    vec3 turning = vec3_cross((vec3){{0, 0, liquid->spin}}, arm);
    for (size_t axis = 0; axis < 3; axis++) {
        double thrown = liquid->thrown.at[axis], gained = liquid->gravity.at[axis] * time;
        frame->position[3 * row + axis] =
            (float)(middle.at[axis] + arm.at[axis] + (thrown + gained / 2) * time);
        frame->velocity[3 * row + axis] = (float)(thrown + gained + turning.at[axis]);
    }
    frame->id[row] = index * (liquid->id_step ? liquid->id_step : 1);
}

flow_frame flow_at(const flow *liquid, int frame)
{
    size_t count =
        (size_t)liquid->across[0] * (size_t)liquid->across[1] * (size_t)liquid->across[2];
    count -= liquid->growth * (size_t)(liquid->frames - 1 - frame);
    flow_frame made = {count, calloc(count + 1, sizeof(float[3])),
                       calloc(count + 1, sizeof(float[3])), calloc(count + 1, sizeof(uint64_t))};
    size_t *order = calloc(count + 1, sizeof *order);
    cr_assert(made.position && made.velocity && made.id && order);
    uint32_t state = (uint32_t)frame;
    for (size_t i = 0; i < count; i++) {
        size_t other = liquid->is_shuffled ? (size_t)(test_random(&state) * (double)(i + 1)) : i;
        order[i] = order[other];
        order[other] = i;
    }
    for (size_t row = 0; row < count; row++)
        place_particle(liquid, order[row], frame / liquid->fps, &made, row);
    free(order);
    return made;
}

void flow_frame_free(flow_frame *frame)
{
    free(frame->position);
    free(frame->velocity);
    free(frame->id);
}

const char *flow_save(const flow *liquid, const char *folder)
{
    for (int frame = 0; frame < liquid->frames; frame++) {
        flow_frame made = flow_at(liquid, frame);
        double time = frame / liquid->fps;
        made_points points = {.count = made.count,
                              .position = made.position,
                              .velocity = liquid->has_velocities ? made.velocity : NULL,
                              .id = liquid->has_ids ? made.id : NULL,
                              .time = liquid->has_times ? &time : NULL};
        char name[256];
        snprintf(name, sizeof name, "%s/f_%d.%s", folder, frame, liquid->is_bgeo ? "bgeo" : "vtk");
        made_save_and_free(liquid->is_bgeo ? made_bgeo(points)
                                           : made_vtk(points, !liquid->has_times),
                           name, false);
        flow_frame_free(&made);
    }
    return made_path("%s", folder);
}
