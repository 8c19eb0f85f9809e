#include "lines.h"

#include "anisotropy.h"
#include "base/threads.h"
#include "grid/connected_labels.h"
#include "grid/traversal.h"

namespace MFD::internal
{
  namespace
  {
    constexpr auto no_line = GlobalIndex(-1);

    /// A line's label holds the rank and the number of one of its cells.
    constexpr unsigned int rank_shift = 32;

    /// The line of each owned and ghost cell.
    template <int dim>
    std::vector<GlobalIndex>
    label_lines(const Mesh<dim> &mesh, const std::vector<std::array<Index, 2>> &strong)
    {
      std::vector<char>        votes(mesh.n_faces());
      std::vector<GlobalIndex> labels(mesh.n_cells(), no_line);
      for (Index c = 0; c < mesh.n_cells(); ++c)
        if (strong[c][0] != invalid_index)
          {
            labels[c] = (GlobalIndex(this_rank(mesh.communicator())) << rank_shift) + c;
            for (const Index f : strong[c])
              ++votes[f];
          }
      mesh.shared_faces().reduce(votes, std::plus<>());
      labels = spread_least_labels(
        mesh, false, [&](const Index f) { return votes[f] == 2; }, std::move(labels));

      // Of the two cells at a shared face, the ghost has the higher number.
      labels.resize(mesh.n_cells() + mesh.n_ghost_cells());
      mesh.shared_faces().exchange(
        [&](const Index f) {
          return labels[std::min(mesh.face_cells(f)[0], mesh.face_cells(f)[1])];
        },
        [&](const Index f, const GlobalIndex label, int) {
          labels[std::max(mesh.face_cells(f)[0], mesh.face_cells(f)[1])] = label;
        });
      return labels;
    }
  } // namespace

  template <int dim>
  Lists<DoFIndex>
  line_patches(const DoFHandler<dim> &faces, const CellDiffusion<dim> &diffusion)
  {
    const Mesh<dim>                  &mesh = faces.mesh();
    std::vector<std::array<Index, 2>> strong(mesh.n_cells());
    collectively(mesh.communicator(), [&] {
      parallel_for(mesh.n_cells(), [&](const Index c) {
        strong[c] = strong_faces(mesh, c, diffusion({mesh, c}));
      });
    });
    const std::vector<GlobalIndex> lines = label_lines(mesh, strong);

    // For each line, the degrees of freedom on this rank that lead along it, or to each other line.
    std::map<GlobalIndex, std::map<GlobalIndex, std::vector<DoFIndex>>> groups;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      if (lines[c] != no_line)
        for (const Index f : mesh.cell_faces(c))
          {
            const GlobalIndex      other = contains(strong[c], f) ? lines[c] :
                                           mesh.at_boundary(f)    ? no_line :
                                                                    lines[mesh.neighbor(c, f)];
            std::vector<DoFIndex> &dofs  = groups[lines[c]][other];
            for (unsigned int k = 0; k < faces.n_dofs_on(f); ++k)
              dofs.push_back(faces.dof_index(f, k));
          }

    // Each part travels to its host as the two lines, its length, and its degrees of freedom.
    Messages<GlobalIndex> parts;
    for (auto &[line, own] : groups)
      {
        std::vector<DoFIndex> &along = own[line];
        sort_unique(along);
        for (const auto &[other, between] : own)
          if (other != line)
            {
              const auto [low, high] = std::minmax(line, other);
              auto &message          = parts[int(low >> rank_shift)];
              message.insert(message.end(), {low, high, along.size() + between.size()});
              message.insert(message.end(), along.begin(), along.end());
              message.insert(message.end(), between.begin(), between.end());
            }
      }
    groups.clear();
    std::map<std::pair<GlobalIndex, GlobalIndex>, std::vector<DoFIndex>> pairs;
    for (const auto &[rank, message] : deliver(parts, mesh.communicator()))
      for (auto part = message.begin(); part != message.end(); part += 3 + part[2])
        {
          std::vector<DoFIndex> &dofs = pairs[{part[0], part[1]}];
          dofs.insert(dofs.end(), part + 3, part + 3 + part[2]);
        }
    Lists<DoFIndex> patches;
    for (auto &[key, dofs] : pairs)
      {
        sort_unique(dofs);
        patches.push_back(dofs);
      }
    return patches;
  }

  template Lists<DoFIndex>
  line_patches(const DoFHandler<2> &, const CellDiffusion<2> &);
  template Lists<DoFIndex>
  line_patches(const DoFHandler<3> &, const CellDiffusion<3> &);
} // namespace MFD::internal
