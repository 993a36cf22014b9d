// Finds the OpenVDB module in a folder beside this library, wherever that has been moved to.
#include "base/files.h"
#include "formats/vdb.h"

#include <dlfcn.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// vdb_module.cmake gives it the same name. It serves only this version of the library.
#define MODULE_NAME "spindrift-" SPINDRIFT_VERSION_TEXT "/openvdb.so"

// The file that holds this code, for the caller to free. A program has no name in the link map.
static char *own_file(void)
{
    static const char marker = 0;
    Dl_info unused;
    struct link_map *map = NULL;
    if (!dladdr1(&marker, &unused, (void **)&map, RTLD_DL_LINKMAP) || !map)
        return NULL;
    return realpath(map->l_name[0] ? map->l_name : "/proc/self/exe", NULL);
}

status vdb_load(const char *path, const vdb_module **module, error *err)
{
    char *own = own_file(), name[PATH_LIMIT] = "";
    status result =
        own ? path_format(name, err, "%.*s/" MODULE_NAME, (int)(strrchr(own, '/') - own), own) : OK;
    free(own);
    TRY(result);
    if (access(name, F_OK) != 0)
        return fail(err, BAD_INPUT,
                    "%s: this Spindrift was built without OpenVDB; install libopenvdb-dev, "
                    "libboost-dev and g++, "
                    "and build it again%s",
                    path, vdb_is_blender(path) ? ", or " BAKE_UNI_REMEDY : "");
    void *library = dlopen(name, RTLD_LAZY | RTLD_LOCAL);
    *module = library ? dlsym(library, VDB_MODULE_SYMBOL) : NULL;
    if (!*module)
        return fail(err, FAILED,
                    "%s: cannot load OpenVDB: %s; install it, or build Spindrift again", path,
                    dlerror());
    return OK;
}
