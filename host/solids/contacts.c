// So far with the walls only.
#include "solids/contacts.h"
#include "solids/triangles.h"
closeness closeness_of(const part *a, const part *b)
{
    (void)b;
    return (closeness){a->radius, 0.06 * a->radius, 0.03 * a->radius, 0};
}
void contact_finder_free(contact_finder *finder)
{
    (void)finder;
}
status contacts_between(contact_finder *finder, part *a, part *b, contact_list *list)
{
    (void)finder, (void)a, (void)b, (void)list;
    return OK;
}
status contacts_with_wall(contact_finder *finder, part *a, part *world, vec3 inward, double level,
                          contact_list *list)
{
    bool is_ball = a->shape->form == SHAPE_SPHERE;
    size_t first = list->count;
    for (size_t i = 0; i < (is_ball ? 1 : a->shape->mesh.vertex_count); i++) {
        vec3 p = is_ball ? vec3_along(a->centre, -a->radius, inward)
                         : part_point(a, mesh_point(&a->shape->mesh, i));
        double gap = vec3_dot(p, inward) - level;
        if (gap < 0.06 * a->radius)
            TRY(contact_add(list,
                            (contact){.a = a,
                                      .b = world,
                                      .point = p,
                                      .normal = inward,
                                      .gap = gap,
                                      .size = a->radius,
                                      .bounce = a->bounce,
                                      .roughness = a->roughness,
                                      .is_first = list->count == first},
                            finder->err));
    }
    return OK;
}
double part_extent(const part *p, vec3 direction)
{
    double most = -INFINITY;
    for (size_t i = 0; i < p->shape->mesh.vertex_count; i++)
        most = fmax(most, vec3_dot(direction, mesh_point(&p->shape->mesh, i)));
    return most;
}
