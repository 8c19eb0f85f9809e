#include <filesystem>

#include "formats.h"
#include "grid/facet.h"
#include "io/scanner.h"

namespace MFD::internal
{
  namespace
  {
    using Dictionary = std::map<std::string, std::string>;

    std::string
    read_part(const std::filesystem::path &path)
    {
      std::error_code   ignored;
      const std::string packed = path.string() + ".gz";
      return read_bytes(!std::filesystem::exists(path, ignored) &&
                            std::filesystem::exists(packed, ignored) ?
                          packed :
                          path.string());
    }

    std::string_view
    without_quotes(const std::string_view word)
    {
      return word.size() > 1 && word[0] == '"' ? word.substr(1, word.size() - 2) : word;
    }

    /// One file of a polyMesh folder, past its header.
    class FoamFile : public Scanner
    {
    public:
      FoamFile(const std::filesystem::path &folder, const std::string &name)
        : Scanner(read_part(folder / name), name + ", ")
      {
        expect("FoamFile");
        header            = dictionary();
        is_binary         = header["format"] == "binary";
        has_long_labels   = header["arch"].find("label=64") != std::string::npos;
        has_short_scalars = header["arch"].find("scalar=32") != std::string::npos;
        if (is_binary && header["arch"].find("MSB") != std::string::npos)
          fail("big-endian binary files are not supported.");
      }

      /// The first word of each entry between braces.
      Dictionary
      dictionary()
      {
        Dictionary entries;
        expect("{");
        for (std::string key(token()); key != "}"; key = token())
          {
            std::string_view word = token();
            entries[key]          = without_quotes(word);
            const bool is_nested  = word == "{";
            for (int depth = is_nested ? 1 : 0; depth > 0 || (!is_nested && word != ";");)
              {
                word = token();
                depth += word == "{" ? 1 : word == "}" ? -1 : 0;
              }
          }
        return entries;
      }

      std::vector<Index>
      labels(const std::size_t end, const char *what)
      {
        std::vector<Index> values;
        const auto         read = [&] {
          const double value = !is_binary      ? number() :
                                       has_long_labels ? double(raw<std::int64_t>()) :
                                                         raw<std::int32_t>();
          return value == -1 && allows_none ? invalid_index : check_index(value, 0, end, what);
        };
        const Index n = count(end == invalid_index ? 0 : end);
        // Not all versions state the size of a label. The end of the list shows it.
        if (is_binary && n > 0 && peek() == '(' &&
            header["arch"].find("label=") == std::string::npos)
          has_long_labels =
            closes_after(1 + 8UL * n) && (has_long_labels || !closes_after(1 + 4UL * n));
        if (peek() == '{') // all entries alike
          {
            expect("{");
            values.assign(n, index(0, end, what));
            expect("}");
          }
        else
          list(n, [&] { values.push_back(read()); });
        return values;
      }

      std::vector<Point<3>>
      points()
      {
        std::vector<Point<3>> result;
        list(count(), [&] {
          Point<3> &point = result.emplace_back();
          if (!is_binary)
            expect("(");
          for (unsigned int d = 0; d < 3; ++d)
            point[d] = !is_binary ? number() : has_short_scalars ? raw<float>() : raw<double>();
          if (!is_binary)
            expect(")");
        });
        return result;
      }

      Lists<>
      faces(const Index n_points)
      {
        Lists<> result;
        if (header["class"] != "faceCompactList")
          {
            list(count(), [&] { result.push_back(labels(n_points, "point")); });
            return result;
          }
        result.offsets = labels(invalid_index, "offset");
        result.entries = labels(n_points, "point");
        if (result.offsets.empty() ||
            !std::is_sorted(result.offsets.begin(), result.offsets.end()) ||
            result.offsets.back() != result.entries.size())
          fail("the offsets do not fit the list of points.");
        return result;
      }

      /// Calls @p read_entry for each of the @p n entries between parentheses, which an empty
      /// binary list lacks.
      template <typename Reader>
      void
      list(const Index n, const Reader &read_entry)
      {
        if (n == 0 && peek() != '(')
          return;
        expect("(");
        for (Index i = 0; i < n; ++i)
          read_entry();
        expect(")");
      }

      /// Old versions list a neighbor of -1 for each boundary face.
      bool allows_none = false;

    private:
      Dictionary header;
      bool       is_binary = false, has_long_labels = false, has_short_scalars = false;
    };

    /// A cyclic patch, with what it takes to find the way to its neighbor.
    struct Cyclic
    {
      BoundaryId   id = 0;
      std::string  neighbor;
      Tensor<1, 3> area_vector = {}, moment = {};
      double       area = 0;
    };

    /// Adds a period for each two patches that are translates, and a note for the others.
    void
    add_periods(const std::map<std::string, Cyclic> &patches, RawMesh &raw)
    {
      for (const auto &[name, own] : patches)
        if (const auto other = patches.find(own.neighbor);
            other == patches.end() || other->second.neighbor != name || own.area == 0 ||
            (own.area_vector + other->second.area_vector).norm() > 1e-4 * own.area)
          raw.notes.push_back("The cyclic patch " + name +
                              " is no translate of a neighbor, and is taken as plain boundary.");
        else if (own.id < other->second.id)
          raw.periods.push_back({other->second.moment / other->second.area - own.moment / own.area,
                                 {own.id, other->second.id}});
    }

    void
    add_patches(FoamFile file, const Lists<> &faces, RawMesh &raw)
    {
      MaterialId                    id = 0;
      std::map<std::string, Cyclic> cyclics;
      file.list(file.count(), [&] {
        const std::string &name = raw.names[{2, id}] = without_quotes(file.token());
        Dictionary         patch                     = file.dictionary();
        const Index        first                     = file.check_index(
          parse_number(patch["startFace"]).value_or(-1), 0, faces.size() + 1, "startFace");
        const Index n = file.check_index(
          parse_number(patch["nFaces"]).value_or(-1), 0, faces.size() - first + 1, "nFaces");
        for (Index f = first; f < first + n; ++f)
          raw.add(2, Shape::polygon, {faces[f].begin(), faces[f].end()}, id);
        if (patch["type"] == "empty" || patch["type"] == "wedge")
          raw.closed_boundaries.insert(id);
        if (patch["type"] == "processor")
          raw.notes.push_back("The processor patch " + name + " is taken as plain boundary.");
        if (patch["type"].rfind("cyclic", 0) == 0)
          {
            Cyclic &cyclic = cyclics[name];
            cyclic.id      = id;
            if (patch["transform"] != "rotational" && patch["transformType"] != "rotational")
              cyclic.neighbor = patch["neighbourPatch"];
            for (Index f = first; f < first + n; ++f)
              if (faces[f].size() >= 3)
                for_each_facet<3>(raw.cells.vertices, faces[f], {}, [&](const Facet<3> &facet) {
                  cyclic.area_vector += facet.area_vector;
                  cyclic.area += facet.area_vector.norm();
                  cyclic.moment += facet.area_vector.norm() * facet.center();
                });
          }
        ++id;
      });
      add_periods(cyclics, raw);
    }
  } // namespace

  std::string
  find_polymesh(const std::string &given, std::vector<std::string> &notes)
  {
    namespace fs = std::filesystem;
    std::error_code ignored;
    const fs::path  path = given,
                   base  = path.extension() == ".foam" && fs::is_regular_file(path, ignored) ?
                             fs::absolute(path).parent_path() :
                             path;
    if (!fs::is_directory(base, ignored))
      return "";
    const auto has = [&](const fs::path &folder, const std::string &name) {
      return fs::exists(folder / name, ignored) || fs::exists(folder / (name + ".gz"), ignored);
    };
    // Mesh utilities write into a time folder unless they are told to overwrite.
    std::map<double, fs::path> later;
    for (const fs::directory_entry &entry : fs::directory_iterator(base, ignored))
      if (const auto time = parse_number(entry.path().filename().string());
          time && std::isfinite(*time) && has(entry.path() / "polyMesh", "points"))
        later[*time] = entry.path() / "polyMesh";
    const fs::path latest = later.empty() ? fs::path() : later.rbegin()->second;
    for (const fs::path &folder : {base, base / "polyMesh", base / "constant" / "polyMesh", latest})
      if (!folder.empty() && has(folder, "faces"))
        {
          if (!latest.empty() && folder != latest)
            notes.push_back(concatenate("Warning: the mesh of ",
                                        folder.string(),
                                        " is read, but ",
                                        latest.string(),
                                        has(latest, "faces") ?
                                          " holds a later one. Give that folder to use it." :
                                          " has moved its points."));
          return folder;
        }
    throw ExcInput(given, ": this folder holds no OpenFOAM mesh (constant/polyMesh/faces).");
  }

  RawMesh
  read_openfoam(const std::string &folder)
  {
    RawMesh raw;
    raw.lists_faces_only            = true;
    raw.cells.vertices              = FoamFile(folder, "points").points();
    const Lists<>            faces  = FoamFile(folder, "faces").faces(raw.cells.vertices.size());
    const std::vector<Index> owners = FoamFile(folder, "owner").labels(faces.size(), "cell");
    FoamFile                 neighbor_file(folder, "neighbour");
    neighbor_file.allows_none    = true;
    std::vector<Index> neighbors = neighbor_file.labels(faces.size(), "cell");
    AssertThrow(owners.size() == faces.size() && neighbors.size() <= faces.size(),
                ExcInput("there are ",
                         faces.size(),
                         " faces, but ",
                         owners.size(),
                         " owners and ",
                         neighbors.size(),
                         " neighbours."));
    neighbors.resize(faces.size(), invalid_index);

    Index n_cells = 0;
    for (Index f = 0; f < faces.size(); ++f)
      n_cells = std::max({n_cells, owners[f] + 1, neighbors[f] + 1});
    const Lists<> cell_faces = group(n_cells, [&](const auto &add) {
      for (Index f = 0; f < faces.size(); ++f)
        for (const Index c : {owners[f], neighbors[f]})
          if (c != invalid_index)
            add(c, f);
    });
    for (Index c = 0; c < n_cells; ++c)
      {
        std::vector<Index> stream;
        for (const Index f : cell_faces[c])
          {
            stream.push_back(faces[f].size());
            const auto first = stream.insert(stream.end(), faces[f].begin(), faces[f].end());
            if (owners[f] != c)
              std::reverse(first, stream.end());
          }
        raw.add(3, Shape::polyhedron, stream);
      }
    add_patches(FoamFile(folder, "boundary"), faces, raw);
    return raw;
  }
} // namespace MFD::internal
