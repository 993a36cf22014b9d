// Where rays meet a mesh. All lanes walk the tree together, and each ends with what it would have
// found alone: a hit counts only within the lane's own span of the leaf's box, and of two hits at
// one distance the earlier triangle wins.
#ifndef RENDER_TRIANGLES_H
#define RENDER_TRIANGLES_H

#include "render/blocks.h"
#include "render/crossing.h"
#include "render/tree.h"

#define DEEPEST_TREE 64 // a level for each bit of a key and of a leaf's number
#define SEAM 1e-3f      // triangles overlap by this share, so that no ray slips between them
#define WETTED 0.5f     // spacings: a narrower gap between the liquid and the scenery is closed

typedef struct liquid_mesh {
    global const branch *branches;
    global const facet *facets;
    global const int *order, *triangles, *normals; // the last are floats, in the scene's axes
} liquid_mesh;

typedef struct mesh_hit {
    int_lanes facet; // -1 for none
    lanes distance, u, v;
    lanes climb; // the cosine between the ray and the outward normal
} mesh_hit;

INLINE void meet_leaf(global const facet *facets, int link, ray r, lanes enter, int_lanes near,
                      mesh_hit *best)
{
    int first = ~link >> LEAF_BITS, last = first + (~link & ((1 << LEAF_BITS) - 1));
    for (int i = first; i <= last; i++) {
        global const facet *f = facets + i;
        lanes3 offset = minus(r.from, SPREAD(f->corner));
        lanes climb = lanes_dot(r.along, SPREAD(f->normal));
        lanes t = -lanes_dot(offset, SPREAD(f->normal)) / climb;
        offset = plus_scaled(offset, r.along, t);
        lanes u = lanes_dot(offset, SPREAD(f->u)), v = lanes_dot(offset, SPREAD(f->v));
        int_lanes wins = near & (u >= -SEAM) & (v >= -SEAM) & (u + v <= 1.0f + SEAM) &
                         (t >= enter) &
                         ((t < best->distance) | ((t == best->distance) & (best->facet > i)));
        best->facet = wins ? (int_lanes)i : best->facet;
        best->distance = wins ? t : best->distance;
        best->u = wins ? u : best->u;
        best->v = wins ? v : best->v;
        best->climb = wins ? climb : best->climb;
    }
}

INLINE mesh_hit nearest_facet(const liquid_mesh *mesh, ray r, lanes limit, int_lanes active)
{
    lanes3 inverse = inverse_of(r.along), base = scaled(times(r.from, inverse), (lanes)-1.0f);
    int descends = any_lane(active & (r.along.x < 0.0f)) |
                   any_lane(active & (r.along.y < 0.0f)) << 1 |
                   any_lane(active & (r.along.z < 0.0f)) << 2;
    mesh_hit best = {-1, active ? limit : (lanes)-1.0f, 0.0f, 0.0f, 0.0f};
    int waiting[DEEPEST_TREE];
    // Each branch is visited at most once.
    for (int at = ROOT_BRANCH, depth = 0;;) {
        global const branch *b = mesh->branches + at;
        lanes3 low = triple(fma((lanes)b->min[0], inverse.x, base.x),
                            fma((lanes)b->min[1], inverse.y, base.y),
                            fma((lanes)b->min[2], inverse.z, base.z));
        lanes3 high = triple(fma((lanes)b->max[0], inverse.x, base.x),
                             fma((lanes)b->max[1], inverse.y, base.y),
                             fma((lanes)b->max[2], inverse.z, base.z));
        lanes enter = lanes_max(lanes_max(lanes_min(low.x, high.x), lanes_min(low.y, high.y)),
                                positive(lanes_min(low.z, high.z)));
        lanes leave = lanes_min(lanes_min(lanes_max(low.x, high.x), lanes_max(low.y, high.y)),
                                lanes_min(lanes_max(low.z, high.z), best.distance));
        if (any_lane(enter <= leave)) {
            if (b->link >= 0) {
                int first = descends >> b->axis & 1;
                waiting[depth++] = b->link + 1 - first;
                at = b->link + first;
                continue;
            }
            meet_leaf(mesh->facets, b->link, r, enter, enter <= leave, &best);
        }
        if (depth == 0)
            return best;
        at = waiting[--depth];
    }
}

INLINE lanes3 smooth_normal(const view *v, const liquid_mesh *mesh, mesh_hit hit)
{
    int_lanes row = 3 * gather(mesh->order, hit.facet < 0 ? (int_lanes)0 : hit.facet);
    lanes3 sum = uniform3(0.0f, 0.0f, 0.0f);
    for (int k = 0; k < 3; k++) {
        int_lanes vertex = 3 * gather(mesh->triangles + k, row);
        lanes3 normal = triple(as_lanes(gather(mesh->normals, vertex)),
                               as_lanes(gather(mesh->normals + 1, vertex)),
                               as_lanes(gather(mesh->normals + 2, vertex)));
        sum = plus_scaled(sum, normal, k == 0 ? 1.0f - hit.u - hit.v : (k == 1 ? hit.u : hit.v));
    }
    return unit(v->z_up ? triple(sum.x, sum.z, -sum.y) : sum);
}

// The side from which a ray meets a triangle tells what it has come through. So a smooth normal
// that once sends it astray does no lasting harm.
INLINE crossing mesh_crossing(const view *v, const liquid_mesh *mesh, ray r, lanes limit,
                              int_lanes inside, int_lanes active)
{
    mesh_hit hit = nearest_facet(mesh, r, limit, active);
    crossing c;
    c.inside = hit.facet >= 0 ? hit.climb > 0.0f : inside;
    c.found = hit.facet >= 0;
    c.distance = hit.distance;
    c.normal = scaled(r.along, (lanes)-1.0f);
    c.curved = NO_LANES;
    c.skin = 0.02f * v->spacing;
    if (!any_lane(c.found))
        return c;
    // Shared vertices round the normals off towards a wall's edges, but the wall is flat.
    lanes3 point = plus_scaled(r.from, r.along, c.found ? hit.distance : (lanes)0.0f);
    lanes x = point.x < v->wall_min[0] ? (lanes)-1.0f
                                       : (point.x > v->wall_max[0] ? (lanes)1.0f : (lanes)0.0f);
    lanes z = point.z < v->wall_min[2] ? (lanes)-1.0f
                                       : (point.z > v->wall_max[2] ? (lanes)1.0f : (lanes)0.0f);
    int_lanes at_wall = (x != 0.0f) | (z != 0.0f);
    c.found = c.found &
              (at_wall | !c.inside | ((limit - hit.distance) * hit.climb > WETTED * v->spacing));
    c.curved = c.found & !at_wall;
    lanes3 outward = triple(x, (lanes)0.0f, z);
    if (any_lane(c.curved))
        outward = choose(at_wall, outward, smooth_normal(v, mesh, hit));
    c.normal = choose(c.found, facing_normal(outward, r.along, c.inside), c.normal);
    return c;
}

#endif
