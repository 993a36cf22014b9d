// What an export is asked for: format, layer, names, kinds and axes.
#include "archive/layers.h"
#include "base/spelling.h"
#include "export/export.h"
#include "export/usd.h"
#include "export/volume.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { TAKES_ALL = TAKES_PARTICLES | TAKES_MESHES, DIGIT_LIMIT = 16 };

static const export_format formats[] = {
    {".bgeo", TAKES_PARTICLES, .write = bgeo_write},
    {".usd", TAKES_ALL, .write = usdc_write, .check = usd_check_name, .finish = usd_write_sequence},
    {".usdc", TAKES_ALL, .write = usdc_write, .check = usd_check_name,
     .finish = usd_write_sequence},
    {".usda", TAKES_ALL, .write = usda_write, .check = usd_check_name,
     .finish = usd_write_sequence},
    {".ply", TAKES_ALL, .write = ply_write},
    {".vtk", TAKES_ALL, .write = vtk_write},
    {".csv", TAKES_PARTICLES, .write = csv_write},
    {".obj", TAKES_MESHES, .write = obj_write},
    {".stl", TAKES_MESHES, .write = stl_write},
    {".vdb", TAKES_WHITEWATER, true, .write = volume_write, .check = volume_check,
     .release = volume_release},
};

static status read_layer(export_job *job)
{
    const char *name = job->options.layer ? job->options.layer : "";
    guess nearest = {.typed = name};
    for (int i = 0; i < LAYER_COUNT; i++) {
        if (strcmp(name, layer_name_at(i)) == 0)
            job->chosen.layer = layer_name_at(i);
        guess_offer(&nearest, layer_name_at(i));
    }
    if (layer_holds_pictures(name))
        return fail(job->err, BAD_INPUT,
                    "--layer render: pictures are PNG files already; copy them from the archive's "
                    "render folder");
    if (job->chosen.layer)
        return OK;
    return fail(job->err, BAD_INPUT, "--layer: there is no layer '%.80s'; choose %s", name,
                nearest.best ? nearest.best
                             : "liquid, splash, whitewater, surface, solids or ocean");
}

static status read_pattern(export_job *job)
{
    const char *path = job->options.output;
    if (!path || !path[0] || strlen(path) >= PATH_LIMIT)
        return fail(job->err, BAD_INPUT,
                    "-o: name the files in under %d bytes, as in 'out/name.####.ply'", PATH_LIMIT);
    if (strncmp(path, "~/", 2) == 0) // the quotes that keep the #s keep it too
        return fail(
            job->err, BAD_INPUT,
            "%s: in quotes, ~ is not your home folder; write \"$HOME/...\" or the whole path",
            path);
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    const char *number = name + strcspn(name, "#");
    size_t digits = strspn(number, "#");
    if (digits > DIGIT_LIMIT || strchr(number + digits, '#'))
        return fail(job->err, BAD_INPUT,
                    "%s: the frame's number needs one place; write one run of up to %d #s", path,
                    DIGIT_LIMIT);
    job->pattern = (name_pattern){path, (int)(name - path), (int)(number - path), (int)digits};
    return OK;
}

status export_frame_path(const export_job *job, int number, char *path)
{
    const name_pattern *p = &job->pattern;
    if (p->digits == 0)
        return path_format(path, job->err, "%s", p->path);
    return path_format(path, job->err, "%.*s%0*d%s", p->number, p->path, p->digits, number,
                       p->path + p->number + p->digits);
}

static status read_format(export_job *job)
{
    const char *layer_name = job->chosen.layer;
    const char *extension = strrchr(job->pattern.path + job->pattern.name, '.');
    int needed = layer_is_mesh(layer_name)               ? TAKES_MESHES
                 : strcmp(layer_name, "whitewater") == 0 ? TAKES_WHITEWATER
                                                         : TAKES_LIQUID;
    text offered = {0};
    for (const export_format *f = formats; f < formats + COUNT_OF(formats); f++) {
        if (!(f->takes & needed))
            continue;
        text_add(&offered, "%s%s", offered.length ? ", " : "", f->extension);
        if (extension && strcasecmp(extension, f->extension) == 0)
            job->format = f;
    }
    if (!job->format)
        error_set(job->err, BAD_INPUT, "%s: %s cannot be exported %s%s; end the name in one of %s",
                  job->pattern.path, layer_name, extension ? "as " : "without an extension",
                  extension ? extension : "", text_string(&offered));
    text_free(&offered);
    return job->format ? OK : BAD_INPUT;
}

typedef struct kind_names {
    const char *layer;
    const char *names[6]; // by bit
    const char *listed;
} kind_names;

static const kind_names layer_kinds[] = {
    {"liquid", {"particles", [4] = "deep", "bubbles"}, "particles, deep or bubbles"},
    {"splash",
     {"coarse", "bulk", "ballistic", "impact", "deep"},
     "coarse, bulk, ballistic, impact or deep"},
    {"whitewater", {"spray", "foam", "bubble", "mist"}, "spray, foam, bubble or mist"},
};

// Takes a name with or without a plural's s.
static unsigned kind_named(const kind_names *of, const char *word, size_t length)
{
    length -= length > 0 && (word[length - 1] == 's' || word[length - 1] == 'S');
    for (size_t bit = 0; bit < COUNT_OF(of->names); bit++) {
        const char *name = of->names[bit];
        if (name && strncasecmp(name, word, length) == 0 &&
            (!name[length] || strcmp(name + length, "s") == 0))
            return 1U << bit;
    }
    return 0;
}

static status read_kinds(export_job *job)
{
    const char *list = job->options.kinds;
    const kind_names *of = NULL;
    for (size_t i = 0; i < COUNT_OF(layer_kinds); i++)
        if (strcmp(layer_kinds[i].layer, job->chosen.layer) == 0)
            of = &layer_kinds[i];
    if (!of && list)
        return fail(job->err, BAD_INPUT, "--kinds: %s is a mesh, and has no kinds; leave it out",
                    job->chosen.layer);
    for (size_t bit = 0; of && !list && 1U << bit < KINDS_TRAPPED; bit++)
        job->chosen.kinds |= of->names[bit] ? 1U << bit : 0;
    for (const char *word = list; word;) {
        size_t length = strcspn(word, ", ");
        unsigned kind = kind_named(of, word, length);
        if (!kind)
            return fail(job->err, BAD_INPUT, "--kinds: %s has no kind '%.*s'; choose from %s",
                        of->layer, length < 80 ? (int)length : 80, word, of->listed);
        job->chosen.kinds |= kind;
        word += length + strspn(word + length, ", ");
        word = *word ? word : NULL;
    }
    if (job->chosen.kinds & KINDS_TRAPPED && job->chosen.kinds != KINDS_TRAPPED)
        return fail(job->err, BAD_INPUT,
                    "--kinds: bubbles are air, not liquid; export them to files of their own");
    return OK;
}

static status read_up(export_job *job)
{
    const char *up = job->options.up;
    if (up && strcasecmp(up, "y") != 0 && strcasecmp(up, "z") != 0)
        return fail(job->err, BAD_INPUT, "--up: cannot use '%.80s'; write y or z", up);
    job->chosen.up = !up ? 0 : strcasecmp(up, "y") == 0 ? 1 : 2;
    return OK;
}

static status check_voxels(const export_job *job)
{
    double size = job->options.voxel_size;
    int resolution = job->options.resolution;
    if (!job->format->is_volume && (size != 0 || resolution != 0))
        return fail(job->err, BAD_INPUT,
                    "%s: only volumes have voxels; leave out --voxel-size and --resolution",
                    job->pattern.path);
    if (!isfinite(size) || size < 0 || resolution < 0 || (size > 0 && resolution > 0))
        return fail(job->err, BAD_INPUT,
                    "%s: give either --voxel-size or --resolution, and make it positive",
                    job->pattern.path);
    return OK;
}

status export_read_request(export_job *job)
{
    TRY(read_layer(job));
    TRY(read_pattern(job));
    TRY(read_format(job));
    TRY(read_kinds(job));
    TRY(read_up(job));
    TRY(check_voxels(job));
    return job->format->check ? job->format->check(job) : OK;
}
