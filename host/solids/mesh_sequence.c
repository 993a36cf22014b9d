#include "solids/mesh_sequence.h"

#include "base/hash.h"
#include "device/launch.h"
#include "formats/mesh_file.h"

// Reads the file at that place among them. The first one read says what the others must be like.
static status read_file(mesh_sequence *s, size_t place, arena *memory, triangle_mesh *mesh,
                        error *err)
{
    char path[PATH_LIMIT];
    TRY(sequence_path(&s->files, s->files.files[place].frame, path, err));
    TRY(mesh_file_read_fans(path, memory, mesh, err));
    uint64_t triangles =
        hash_bytes(HASH_START, mesh->triangles, mesh->triangle_count * sizeof *mesh->triangles);
    if (!s->vertex_count) {
        s->vertex_count = mesh->vertex_count;
        s->triangle_count = mesh->triangle_count;
        s->triangles = triangles;
    }
    if (mesh->vertex_count != s->vertex_count || mesh->triangle_count != s->triangle_count)
        return fail(err, BAD_INPUT,
                    "%s: it has %zu vertices and %zu triangles, but the sequence's first file has "
                    "%zu and %zu; export every frame from one mesh, without remeshing",
                    path, mesh->vertex_count, mesh->triangle_count, s->vertex_count,
                    s->triangle_count);
    if (triangles != s->triangles)
        return fail(err, BAD_INPUT,
                    "%s: its triangles join other vertices than those of the sequence's first "
                    "file; export its polygons as they are, or triangulate it before it deforms",
                    path);
    return OK;
}

status deform_sequence_first(const char *pattern, char *path, error *err)
{
    sequence files;
    TRY(sequence_open(pattern, &files, err));
    status result = sequence_path(&files, files.files->frame, path, err);
    sequence_close(&files);
    return result;
}

static void take_in(bounds *box, const triangle_mesh *mesh)
{
    for (size_t i = 0; i < mesh->vertex_count; i++)
        for (int axis = 0; axis < 3; axis++) {
            double value = mesh->position[i][axis];
            box->min.at[axis] = value < box->min.at[axis] ? value : box->min.at[axis];
            box->max.at[axis] = value > box->max.at[axis] ? value : box->max.at[axis];
        }
}

status deform_sequence_survey(const char *pattern, uint64_t *fingerprint, sequence_span *span,
                              error *err)
{
    *span = (sequence_span){
        .box = {{{INFINITY, INFINITY, INFINITY}}, {{-INFINITY, -INFINITY, -INFINITY}}}};
    mesh_sequence s = {0};
    status result = sequence_open(pattern, &s.files, err);
    uint64_t hash = HASH_START;
    for (size_t i = 0; result == OK && i < s.files.count; i++) {
        arena memory = {0};
        triangle_mesh mesh = {0};
        result = read_file(&s, i, &memory, &mesh, err);
        hash = hash_bytes(hash, &s.files.files[i].frame, sizeof(int));
        if (result == OK)
            hash = hash_bytes(hash, mesh.position, mesh.vertex_count * sizeof *mesh.position);
        take_in(&span->box, &mesh);
        span->first_frame = s.files.files->frame;
        span->last_frame = s.files.files[i].frame;
        arena_free(&memory);
    }
    *fingerprint = hash_bytes(hash, &s.triangles, sizeof s.triangles);
    sequence_close(&s.files);
    return result;
}

static status hold_file(mesh_sequence *s, size_t place)
{
    if (s->held[place % 2] == place + 1)
        return OK;
    arena memory = {0};
    triangle_mesh mesh = {0};
    status result = read_file(s, place, &memory, &mesh, device_error(s->dev));
    if (result == OK)
        result = buffer_write(s->vertices[place % 2], 0, mesh.vertex_count * sizeof *mesh.position,
                              mesh.position);
    s->held[place % 2] = result == OK ? place + 1 : 0;
    arena_free(&memory);
    return result;
}

status mesh_sequence_open(workspace *owner, const deforming_body *body, mesh_sequence *opened)
{
    *opened = (mesh_sequence){.dev = workspace_device(owner)};
    error *err = device_error(opened->dev);
    size_t count = body->shape->mesh.vertex_count;
    TRY(sequence_open(body->sequence, &opened->files, err));
    for (int k = 0; k < 2; k++)
        TRY(buffer_create(owner, "a sequence's vertices", count * sizeof(float[3]),
                          opened->vertices + k));
    TRY(hold_file(opened, 0));
    if (opened->vertex_count != count)
        return fail(err, BAD_INPUT, "%s: the files changed while they were read; run again",
                    body->sequence);
    return OK;
}

// The last file at or before the frame, or else the first.
static size_t file_before(const sequence *files, double frame)
{
    size_t low = 0, high = files->count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(files->files[middle].frame <= frame ? &low : &high) = middle;
    }
    return low;
}

status mesh_sequence_place(mesh_sequence *s, const deforming_body *body, const moving_frame *at,
                           double frame, double fps, double seconds, const particles *points)
{
    const sequence_file *files = s->files.files;
    size_t earlier = file_before(&s->files, frame);
    size_t later = earlier + (earlier + 1 < s->files.count && frame >= files->frame);
    double gap = files[later].frame - files[earlier].frame;
    double share = gap > 0 ? (frame - files[earlier].frame) / gap : 0;
    TRY(hold_file(s, earlier));
    TRY(hold_file(s, later));
    return LAUNCH(s->dev, "sequence_place", s->vertex_count, body->first_vertex, BY_VALUE(*at),
                  body->scale, share > 1e-9 ? share : 0, gap > 0 ? fps / gap : 0, seconds,
                  s->vertices[earlier % 2], s->vertices[later % 2],
                  particles_column(points, "position"), particles_column(points, "velocity"));
}
