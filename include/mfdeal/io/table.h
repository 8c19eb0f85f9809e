#pragma once

#include <mfdeal/io/section.h>

#include <optional>
#include <string>
#include <vector>

namespace MFD
{
  /**
   * The tensor with 1 (isotropic), 3 (diagonal), 6 (xx, yy, zz, xy, yz, xz) or 9 @p components.
   * In 2D these are cut to the plane, and 2 (diagonal) or 4 components do as well.
   */
  template <int dim>
  SymmetricTensor<2, dim>
  tensor_from_components(const ArrayView<const double> &components);

  /// The same on a plane @p section, if there is one: 3, 6 or 9 components refer to x, y and z, and
  /// are projected onto it.
  template <int dim>
  SymmetricTensor<2, dim>
  tensor_in_section(const ArrayView<const double> &components,
                    const std::optional<Section>  &section);

  /// What a table of diffusion tensors holds.
  template <int dim>
  struct DiffusionTable
  {
    /// One per row. Rows with a cell's number, or with its i, j and k, are sorted by these, with i
    /// fastest.
    std::vector<SymmetricTensor<2, dim>> tensors;

    /// What the user should know about how it was read.
    std::vector<std::string> notes;

    /// If the rows have i, j and k: how many different values each of these takes.
    std::vector<Index> index_counts = {};

    /// If the rows have coordinates: the point of each.
    std::vector<Point<dim>> places = {};

    /// If the rows are sorted by a column of cell numbers: these.
    std::vector<double> numbers = {};
  };

  /**
   * Reads a table with one row per cell, plain or gzipped. Its columns are those of
   * tensor_from_components(), or are named in a header. It may also hold the keywords PERMX, PERMY
   * and PERMZ of a deck. doc/meshes.md lists the accepted forms.
   */
  template <int dim>
  DiffusionTable<dim>
  read_diffusion_table(const std::string &path);

  /// The same for a mesh of at most @p most_rows cells, which may lie in a @p section. A longer
  /// table is refused before it is read whole.
  template <int dim>
  DiffusionTable<dim>
  read_diffusion_table(const std::string            &path,
                       std::size_t                   most_rows,
                       const std::optional<Section> &section = {});

  /**
   * Gives @p table one row for each cell, by its places and the cells' @p centers. Where those do
   * not pair up, it keeps its order and gets a warning among its notes.
   */
  template <int dim>
  void
  place_rows(DiffusionTable<dim> &table, const std::vector<Point<dim>> &centers);

  /**
   * Puts the rows of a @p table into the order of the cells with these @p labels, if its numbers
   * are those. Numbers that only count the rows are taken for places otherwise, and any others are
   * an ExcInput.
   */
  template <int dim>
  void
  place_rows_by_label(DiffusionTable<dim> &table, const std::vector<double> &labels);
} // namespace MFD
