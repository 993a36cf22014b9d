#include "formats/formats.h"

#include "formats/collector.h"
#include "formats/uni.h"

#include <stdlib.h>
#include <string.h>

enum { HEAD_SIZE = 512 };

typedef struct format {
    const char *magic;
    size_t offset; // of the magic, or ANYWHERE in the head
    const char *name;
    status (*read)(collector *all); // NULL for a format that is refused
    const char *remedy;
} format;

#define ANYWHERE SIZE_MAX
#define SAVE_CLASSIC \
    "in Houdini, save it with the extension .bhclassic, which writes the classic .bgeo form"
#define SAVE_LEGACY "save the particles as legacy .vtk (in ParaView: Save Data, Legacy VTK Files)"
#define JOIN_PIECES "in ParaView, apply Merge Blocks and save it as one .vtu file a frame"
#define NAME_PARTICLES "name the cache's folder, or one of its files data/pp_####.uni"

static const format formats[] = {
    {"BgeoV", 0, "bgeo", bgeo_read, NULL},
    {"PB02", 0, "uni", uni_read, NULL},
    {"PD01", 0, "Blender particle data without positions", NULL, NAME_PARTICLES},
    {"MNT3", 0, "a Blender grid, not particles", NULL, NAME_PARTICLES},
    {"\x7fNSJb", 0, "Houdini's newer binary JSON geometry", NULL, SAVE_CLASSIC},
    {"\x7f"
     "bJSN",
     0, "Houdini's newer binary JSON geometry", NULL, SAVE_CLASSIC},
    {"scf1", 0, "Houdini's newer, compressed geometry (.bgeo.sc)", NULL, SAVE_CLASSIC},
    {"PGEOMETRY", 0, "geo", geo_read, NULL},
    {" BDV", 0, "vdb", vdb_read, NULL},
    {"ply\n", 0, "ply", ply_points_read, NULL},
    {"ply\r", 0, "ply", ply_points_read, NULL},
    {"Ogawa", 0, "an Alembic file", NULL, SAVE_CLASSIC},
    {"PXR-USDC", 0, "a USD file", NULL, SAVE_CLASSIC},
    {"#usda", 0, "a USD file", NULL, SAVE_CLASSIC},
    {"#FileJBD", 0, "DualSPHysics's own .bi4", NULL, "convert it with PartVTK -savevtk"},
    {"# vtk DataFile", 0, "vtk", vtk_read, NULL},
    {"type=\"PUnstructuredGrid\"", ANYWHERE, "an index of pieces (.pvtu)", NULL, JOIN_PIECES},
    {"type=\"PPolyData\"", ANYWHERE, "an index of pieces (.pvtp)", NULL, JOIN_PIECES},
    {"type=\"vtkMultiBlockDataSet\"", ANYWHERE, "an index of blocks (.vtm)", NULL, JOIN_PIECES},
    {"type=\"Collection\"", ANYWHERE, "a list of files (.pvd)", NULL, "name one of those files"},
    {"<VTKFile", ANYWHERE, "vtu", vtk_xml_read, NULL},
    {"\"fileversion\"", ANYWHERE, "geo", geo_json_read, NULL},
    {"C01", UNI_CONFIG_MAGIC_AT, "a Blender cache's settings", NULL, NAME_PARTICLES},
};

static const format hdf5 = {"", 0, "hdf5", hdf5_read, NULL};
static const format text_table = {"", 0, "csv", csv_read, NULL};

// These have no magic. Their extensions serve only to word the refusal.
static const format by_extension[] = {
    {".csv", 0, "csv", csv_read, NULL},
    {".tsv", 0, "csv", csv_read, NULL},
    {".obj", 0, "an OBJ mesh", NULL, SAVE_LEGACY},
    {".stl", 0, "an STL mesh", NULL, SAVE_LEGACY},
};

static bool has_magic(const format *candidate, const unsigned char *head, size_t size)
{
    size_t length = strlen(candidate->magic);
    if (candidate->offset == ANYWHERE)
        return memmem(head, size, candidate->magic, length) != NULL;
    return size >= candidate->offset + length &&
           memcmp(head + candidate->offset, candidate->magic, length) == 0;
}

// Leaves *found NULL where nothing matches.
static status recognise(stream *in, const point_names *given, const format **found)
{
    TRY(stream_fill(in, HEAD_SIZE));
    if (hdf5_starts_here(in)) {
        *found = &hdf5;
        return OK;
    }
    stream_decode_text(in);
    size_t start = in->at;
    while (in->at < in->end && (in->window[in->at] == '\n' || in->window[in->at] == '\r'))
        in->at++;
    size_t size = stream_ready(in) < HEAD_SIZE ? stream_ready(in) : HEAD_SIZE;
    for (size_t i = 0; i < COUNT_OF(formats) && !*found; i++)
        if (has_magic(&formats[i], in->window + in->at, size))
            *found = &formats[i];
    if (*found)
        return OK;
    in->at = start;
    if (csv_support(in, given) != FORMAT_UNKNOWN)
        *found = &text_table;
    const char *extension = strrchr(in->path, '.');
    for (size_t i = 0; extension && i < COUNT_OF(by_extension) && !*found; i++)
        if (names_match(extension, by_extension[i].magic))
            *found = &by_extension[i];
    return OK;
}

static status read_stream(stream *in, const point_options *options, point_file *file)
{
    const format *found = NULL;
    TRY(recognise(in, &options->names, &found));
    if (!found && in->end < strlen("# vtk DataFile"))
        return stream_fail_truncated(in);
    if (!found)
        return fail(in->err, BAD_INPUT,
                    "%s: not a particle file that Spindrift knows; use classic .bgeo, .geo, "
                    "VTK, PLY, CSV, HDF5 or a Blender cache",
                    in->path);
    if (!found->read)
        return fail(in->err, BAD_INPUT, "%s: this is %s, which Spindrift does not read; %s",
                    in->path, found->name, found->remedy);
    file->format = found->name;
    collector all = collect_start(in, file, options);
    TRY(found->read(&all));
    TRY(stream_finish(in));
    return collect_finish(&all);
}

status point_file_read(const char *path, point_file *file, error *err)
{
    return point_file_read_with(path, &(point_options){0}, file, err);
}

status point_file_read_with(const char *path, const point_options *options, point_file *file,
                            error *err)
{
    *file = (point_file){0};
    stream in;
    status result = stream_open(&in, path, err);
    if (result == OK)
        result = read_stream(&in, options, file);
    stream_close(&in);
    if (result != OK)
        point_file_free(file);
    return result;
}

static status check_finite(const float *vectors, size_t count, const char *name, const char *what,
                           error *err)
{
    int is_suspect = 0; // a loop with no way out vectorises
    for (size_t i = 0; vectors && i < 3 * count; i++)
        is_suspect |= !(fabsf(vectors[i]) <= FLT_MAX);
    for (size_t i = 0; is_suspect && i < 3 * count; i++)
        if (!isfinite(vectors[i]))
            return fail(err, BAD_INPUT,
                        "%s: point %zu: its %s is not finite; the simulation may have blown up, so "
                        "write this frame again or end `frames` before it",
                        name, i / 3, what);
    return OK;
}

// Eight points at a time, so that each lane of a vector keeps to one axis.
static bounds bounds_of(const float *position, size_t count)
{
    enum { LANES = 24 };
    float low[LANES], high[LANES];
    for (size_t lane = 0; lane < LANES; lane++)
        low[lane] = high[lane] = count ? position[lane % 3] : 0;
    size_t done = 0;
    for (; done + LANES <= 3 * count; done += LANES)
        for (size_t lane = 0; lane < LANES; lane++) {
            float value = position[done + lane];
            low[lane] = value < low[lane] ? value : low[lane];
            high[lane] = value > high[lane] ? value : high[lane];
        }
    bounds box = {{{low[0], low[1], low[2]}}, {{high[0], high[1], high[2]}}};
    for (size_t lane = 0; lane < LANES; lane++) {
        size_t axis = lane % 3;
        float last = done + lane < 3 * count ? position[done + lane] : low[lane];
        box.min.at[axis] = fmin(box.min.at[axis], fminf(low[lane], last));
        box.max.at[axis] = fmax(box.max.at[axis], fmaxf(high[lane], last));
    }
    return box;
}

status point_file_check(point_file *file, const char *name, error *err)
{
    TRY(check_finite(file->position, file->count, name, "position", err));
    TRY(check_finite(file->velocity, file->count, name, "velocity", err));
    file->box = bounds_of(file->position, file->count);
    return OK;
}

void point_file_free(point_file *file)
{
    free(file->position);
    free(file->velocity);
    free(file->id);
    free(file->is_wall);
    *file = (point_file){0};
}

static format_support support_of(const format *found, stream *in)
{
    if (found == &text_table)
        return csv_support(in, &(point_names){0});
    if (found->read == ply_points_read)
        return ply_support(in);
    return found->read && found->read != csv_read ? FORMAT_READ : FORMAT_REFUSED;
}

format_support format_support_of(const char *path)
{
    error ignored;
    stream in;
    const format *found = NULL;
    bool is_damaged =
        stream_open(&in, path, &ignored) == OK && recognise(&in, &(point_names){0}, &found) != OK;
    format_support support = found        ? support_of(found, &in)
                             : is_damaged ? FORMAT_REFUSED
                                          : FORMAT_UNKNOWN;
    stream_close(&in);
    return support;
}
