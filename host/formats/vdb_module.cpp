// The only C++, and the only code that calls OpenVDB. Its templates are slow to compile, so this
// uses few of them, and leaves all that it can to vdb.c.
extern "C" {
#include "formats/vdb_module.h"
}

#include <openvdb/io/Stream.h>
#include <openvdb/openvdb.h>
#include <openvdb/points/PointDataGrid.h>

#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <sstream>
#include <stdexcept>
#include <string_view>
#include <vector>

using openvdb::Coord;
using openvdb::Index;
using openvdb::points::AttributeArray;
using openvdb::points::AttributeHandle;
using openvdb::points::PointDataGrid;
using point_leaf = PointDataGrid::TreeType::LeafNodeType;

struct vdb_file {
    openvdb::GridPtrVecPtr grids;
    const PointDataGrid *points = nullptr;
    std::vector<const point_leaf *> leaves;
    std::vector<vdb_attribute> attributes;
};

namespace
{

// Blender stores its particles' flags in a form that OpenVDB does not register by itself.
void start_library()
{
    using namespace openvdb::points;
    openvdb::initialize();
    using flags = TypedAttributeArray<int32_t, TruncateCodec>;
    if (!flags::isRegistered())
        flags::registerType();
}

template <typename Work> vdb_result guarded(char *message, const Work &work) noexcept
{
    static std::once_flag started;
    try {
        std::call_once(started, start_library);
        work();
        return VDB_OK;
    } catch (const std::bad_alloc &) {
        return VDB_NO_MEMORY;
    } catch (const std::exception &cause) {
        std::snprintf(message, VDB_MESSAGE_LIMIT, "%s", cause.what());
    } catch (...) {
        std::snprintf(message, VDB_MESSAGE_LIMIT, "an unknown error");
    }
    return VDB_FAILED;
}

class source_buffer : public std::streambuf
{
  public:
    source_buffer(vdb_source source, void *context) : source(source), context(context)
    {
    }

  private:
    int_type underflow() override
    {
        unsigned char *bytes = nullptr;
        size_t size = source(context, &bytes);
        if (size == 0)
            return traits_type::eof();
        char *start = reinterpret_cast<char *>(bytes);
        setg(start, start, start + size);
        return bytes[0];
    }

    vdb_source source;
    void *context;
};

vdb_result open_file(vdb_source source, void *context, vdb_file **file, char *message)
{
    return guarded(message, [&] {
        source_buffer bytes(source, context);
        std::istream in(&bytes);
        in.exceptions(std::ios::failbit | std::ios::badbit); // OpenVDB would read on past the end
        openvdb::GridPtrVecPtr grids = openvdb::io::Stream(in, false).getGrids();
        *file = new vdb_file;
        (*file)->grids = grids;
    });
}

void close_file(vdb_file *file)
{
    delete file;
}

// A leaf holds for each voxel where its points end.
Index count_in(const point_leaf &leaf)
{
    return leaf.getValue(point_leaf::SIZE - 1);
}

void list_attributes(vdb_file *file, const point_leaf &leaf)
{
    const auto &descriptor = leaf.attributeSet().descriptor();
    file->attributes.resize(descriptor.size(), {"", "", 0});
    for (const auto &[name, place] : descriptor.map()) {
        const AttributeArray &array = leaf.constAttributeArray(place);
        file->attributes.at(place) = {name.c_str(), array.type().first.c_str(),
                                      array.hasConstantStride() ? int(array.stride()) : 0};
    }
}

vdb_result list_points(vdb_file *file, vdb_points *points, char *message)
{
    return guarded(message, [&] {
        *points = {};
        for (const auto &grid : *file->grids)
            if (grid->isType<PointDataGrid>() && points->grid_count++ == 0)
                file->points = static_cast<const PointDataGrid *>(grid.get());
        if (!file->points)
            return;
        file->points->tree().getNodes(file->leaves);
        for (const point_leaf *leaf : file->leaves)
            points->count += count_in(*leaf);
        if (!file->leaves.empty())
            list_attributes(file, *file->leaves[0]);
        points->attribute_count = file->attributes.size();
        points->attributes = file->attributes.data();
    });
}

const AttributeArray &array_of(const point_leaf &leaf, const char *name)
{
    const AttributeArray &array = leaf.constAttributeArray(name);
    if (array.size() < count_in(leaf))
        throw std::runtime_error("an attribute has fewer values than there are points");
    return array;
}

vdb_result read_positions(vdb_file *file, bool in_voxels, double *to, char *message)
{
    return guarded(message, [&] {
        for (const point_leaf *leaf : file->leaves) {
            AttributeHandle<openvdb::Vec3f> offsets(array_of(*leaf, "P"));
            for (Index voxel = 0, point = 0; voxel < point_leaf::SIZE; voxel++) {
                Index end = leaf->getValue(voxel);
                if (end > count_in(*leaf))
                    throw std::runtime_error("a voxel has more points than its leaf");
                for (; point < end; point++) {
                    openvdb::Vec3d place =
                        leaf->offsetToGlobalCoord(voxel).asVec3d() + offsets.get(point);
                    if (!in_voxels)
                        place = file->points->indexToWorld(place);
                    for (int axis = 0; axis < 3; axis++)
                        *to++ = place[axis];
                }
            }
        }
    });
}

// Copies one leaf's values, if they are of this type, each of which is a few `Part`s.
template <typename Value, typename Part, typename Result>
bool copy_values(const point_leaf &leaf, const char *name, Result *&to)
{
    const AttributeArray &array = array_of(leaf, name);
    if (!array.hasValueType<Value>())
        return false;
    AttributeHandle<Value> values(array);
    for (Index point = 0; point < count_in(leaf); point++) {
        Value value = values.get(point);
        for (size_t i = 0; i * sizeof(Part) < sizeof(Value); i++)
            *to++ = Result(reinterpret_cast<const Part *>(&value)[i]);
    }
    return true;
}

// The caller has made room by the first leaf's type.
void check_type(const vdb_file *file, const point_leaf &leaf, const char *name)
{
    if (array_of(leaf, name).type().first != array_of(*file->leaves[0], name).type().first)
        throw std::runtime_error("an attribute's type changes from leaf to leaf");
}

vdb_result read_vectors(vdb_file *file, const char *name, double *to, char *message)
{
    return guarded(message, [&] {
        for (const point_leaf *leaf : file->leaves) {
            check_type(file, *leaf, name);
            if (!copy_values<openvdb::Vec3f, float>(*leaf, name, to) &&
                !copy_values<openvdb::Vec3d, double>(*leaf, name, to))
                throw std::runtime_error("an attribute does not hold vectors");
        }
    });
}

vdb_result read_wholes(vdb_file *file, const char *name, uint64_t *to, char *message)
{
    return guarded(message, [&] {
        for (const point_leaf *leaf : file->leaves)
            if (!copy_values<int32_t, int32_t>(*leaf, name, to) &&
                !copy_values<int64_t, int64_t>(*leaf, name, to))
                throw std::runtime_error("an attribute does not hold whole numbers");
    });
}

template <typename Grid> void copy_dense(const openvdb::GridBase &from, vdb_dense *grid)
{
    using Value = typename Grid::ValueType;
    if (!from.isType<Grid>() || sizeof(Value) != size_t(grid->width) * sizeof(float))
        return;
    const int *cells = grid->cells;
    size_t count = size_t(cells[0]) * size_t(cells[1]) * size_t(cells[2]);
    auto *to = static_cast<Value *>(std::malloc(count * sizeof(Value)));
    if (!to)
        throw std::bad_alloc();
    grid->values = reinterpret_cast<float *>(to);
    grid->is_half = from.saveFloatAsHalf();
    const auto &root = static_cast<const Grid &>(from).tree().root();
    for (int z = 0; z < cells[2]; z++)
        for (int y = 0; y < cells[1]; y++)
            for (int x = 0; x < cells[0]; x++)
                *to++ = root.getValue(Coord(x, y, z));
}

vdb_result read_dense(vdb_file *file, const char *name, vdb_dense *grid, char *message)
{
    return guarded(message, [&] {
        for (const auto &from : *file->grids)
            if (!grid->values && from->getName() == name) {
                copy_dense<openvdb::FloatGrid>(*from, grid);
                copy_dense<openvdb::Vec3SGrid>(*from, grid);
            }
    });
}

// Through the registry, so that the grid's virtual functions are the library's own.
openvdb::GridBase::Ptr make_fog(const vdb_fog &fog, double voxel_size)
{
    openvdb::GridBase::Ptr grid = openvdb::GridBase::createGrid(openvdb::FloatGrid::gridType());
    grid->setName(fog.name);
    grid->setCreator("Spindrift");
    grid->setGridClass(openvdb::GRID_FOG_VOLUME);
    grid->setTransform(openvdb::math::Transform::createLinearTransform(voxel_size));
    auto &root = static_cast<openvdb::FloatGrid &>(*grid).tree().root();
    for (size_t i = 0; i < fog.leaf_count; i++) {
        const float *values = fog.values + i * VDB_LEAF_VOXELS;
        openvdb::FloatTree::LeafNodeType *leaf = nullptr;
        for (Index voxel = 0; voxel < VDB_LEAF_VOXELS; voxel++) {
            if (values[voxel] == 0)
                continue;
            if (!leaf)
                leaf = root.touchLeaf(Coord(fog.origins + 3 * i));
            leaf->setValueOn(voxel, values[voxel]);
        }
    }
    return grid;
}

// io::File does not notice a full disk, and io::Stream leaves out the table by which a reader
// finds one grid without the others.
struct seekable_archive : openvdb::io::Archive {
    using Archive::write;
};

// The header's UUID is random. One made from the content still tells files apart.
void replace_uuid(std::string &bytes, const std::string &uuid)
{
    size_t at = bytes.find(uuid);
    if (at == std::string::npos)
        return;
    uint64_t hash = std::hash<std::string_view>()(std::string_view(bytes).substr(at + uuid.size()));
    for (size_t i = 0; i < uuid.size(); i++)
        if (uuid[i] != '-')
            bytes[at + i] = "0123456789abcdef"[hash >> 4 * (i % 16) & 15];
}

vdb_result write_fog(const vdb_fog *fogs, size_t count, double voxel_size, vdb_sink sink,
                     void *context, char *message)
{
    return guarded(message, [&] {
        openvdb::GridCPtrVec grids;
        for (size_t i = 0; i < count; i++)
            grids.push_back(make_fog(fogs[i], voxel_size));
        std::ostringstream out;
        out.imbue(std::locale::classic());
        out.exceptions(std::ios::failbit | std::ios::badbit);
        seekable_archive archive;
        archive.write(out, grids, true, openvdb::MetaMap());
        grids.clear();
        std::string bytes = out.str();
        replace_uuid(bytes, archive.getUniqueTag());
        sink(context, bytes.data(), bytes.size());
    });
}

} // namespace

extern "C" __attribute__((visibility("default")))
const vdb_module spindrift_vdb_module = {open_file,    close_file,  list_points, read_positions,
                                         read_vectors, read_wholes, read_dense,  write_fog};
