#pragma once

#include <mfdeal/lac/assemble.h>
#include <mfdeal/solvers/settings.h>

#include "contributions.h"
#include "flows.h"
#include "jumps.h"
#include "local/cellwise_form.h"
#include "solvers/model/cell_data.h"

namespace MFD::internal
{
  /// The space that the unknowns of a mimetic @p method lie in. Throws for any other method.
  Space
  space_of(Method method);

  /**
   * A mimetic method: all that depends on what its unknowns mean. The solver, its terms and the
   * patches around wells reach a method through this interface alone.
   *
   * The cells of its #mesh carry the data and the Solution. The cells of its #dof_handler, the
   * elements, carry the unknowns. They are the same, unless an element resolves its fine cells.
   */
  template <int dim>
  class Discretization
  {
  public:
    /// What a worker computes. The terms are in none of them.
    enum class Part
    {
      /// The matrix and the load.
      system,
      load,

      /// The matrix times the constant 1, as a right-hand side: what the cell absorbs at u = 1.
      absorption
    };

    /// What a method reads. All of it must outlive the method, and the data may change.
    struct Input
    {
      const DoFHandler<dim> &dof_handler;
      const Problem<dim>    &problem;
      const CellData<dim>   &data;
      const Settings<dim>   &settings;
    };

    /// The cells on which the method for a @p dof_handler takes its data. Collective.
    static const Mesh<dim> &
    cells_for(const DoFHandler<dim> &dof_handler,
              const Problem<dim>    &problem,
              const Settings<dim>   &settings);

    /// The method whose space the DoFHandler has, for the cells of the data. Collective.
    static std::unique_ptr<Discretization>
    create(const Input &input);

    virtual ~Discretization() = default;

    /// Whether the problem's conditions have changed so that a new method is needed. Collective.
    virtual bool
    is_outdated() const
    {
      return false;
    }

    /// Catches up with the data, before anything below is called. Collective.
    virtual void
    update()
    {
    }

    /// Computes a @p part of each element's system.
    virtual CellWorker<dim>
    worker(Part part) const = 0;

    /// Sets the form of a cell, and returns whether that gives its whole matrix.
    using FormWorker = std::function<bool(Index cell, CellwiseForm &)>;

    /// Empty, unless the method can be solved on its cells.
    virtual FormWorker
    form_worker() const
    {
      return {};
    }

    /// The matrix of a cell's diffusion alone, and its gradient for a unit value of each degree of
    /// freedom.
    struct DiffusionForm
    {
      FullMatrix<double>          matrix;
      std::vector<Tensor<1, dim>> gradients;
    };

    /// Sets that of an active owned cell.
    using DiffusionWorker = std::function<void(Index cell, DiffusionForm &)>;

    /// Empty, unless each element is one cell with a linear u.
    virtual DiffusionWorker
    diffusion_worker() const
    {
      return {};
    }

    /// Whether the load needs CellData::source_moments.
    virtual bool
    needs_source_moments() const
    {
      return false;
    }

    /// Evaluates the problem's Dirichlet conditions. Collective.
    FixedValues
    read_fixed_values();

    /// The range of the Dirichlet data on this rank, which were read as these @p fixed values.
    virtual AllowedRange
    range_of(const FixedValues &fixed) const;

    /// Appends to @p values those of a function @p u on the degrees of freedom of a @p face.
    virtual void
    interpolate(Index                                            face,
                FaceQuadrature<dim>                             &quadrature,
                const std::function<double(const Point<dim> &)> &u,
                std::vector<std::pair<Index, double>>           &values) const = 0;

    /**
     * Tests the outflow through a boundary @p face, whose @p quadrature is ready, with the face's
     * shape functions. The @p given outflow and the @p transfer coefficient come at each point,
     * times its weight. The second is empty for a Neumann condition.
     */
    virtual FaceOutflow
    integrate(Index                      face,
              const FaceQuadrature<dim> &quadrature,
              const std::vector<double> &given,
              const std::vector<double> &transfer) const = 0;

    /// A source at a @p point of an active owned @p cell, with the present data.
    PointSource
    point_source(Index cell, const Point<dim> &point) const;

    /// Entry (i, j) is how much a unit flow from source j raises u at source i while the degrees of
    /// freedom stay. The @p sources lie in one element.
    virtual FullMatrix<double>
    resistances(const std::vector<const PointSource *> &sources) const;

    /// The solution with the values @p u, with this rank's part of the boundary fluxes. Collective.
    virtual Solution<dim>
    recover(const Potential &u, const Flows &flows) const = 0;

    /// A finished @p solution as the user gets it, on the mesh that was given.
    virtual Solution<dim>
    present(Solution<dim> solution) const
    {
      return solution;
    }

    /// The modes of the faces of the #mesh, if its cells have a linear u and Solution::face_values
    /// is by these.
    virtual const FaceModes<dim> *
    modes_of_faces() const
    {
      return nullptr;
    }

    /// Sets the local entries of @p u to those of an earlier @p solution. False if it has none.
    virtual bool
    copy_values(const Solution<dim> &solution, Vector &u) const = 0;

    /// The energy of diffusion, and its consistent part: the sum of |P| g . K g.
    struct Energy
    {
      double total = 0, consistent = 0;
    };

    /// That of a @p solution in some active owned @p cells. What barriers dissipate is left out,
    /// and so is what a cell's own sources add within it.
    virtual Energy
    energy(const ArrayView<const Index> &cells, const Solution<dim> &solution) const = 0;

    /// Adds @p shifts[cell] to u in a @p solution, where it is not zero.
    virtual void
    shift(const std::vector<double> &shifts, Solution<dim> &solution) const;

    /// What @p u carries between the @p pieces, labelled by cell, where the method cannot keep them
    /// apart. Collective.
    virtual double
    flow_through_seals(const Potential & /*u*/,
                       const FixedValues & /*fixed*/,
                       const Flows & /*flows*/,
                       const std::vector<GlobalIndex> & /*pieces*/) const
    {
      return 0;
    }

    /// The sum of the sizes of the cells' imbalances in a @p solution, if recover() can add to
    /// those that the residual shows. Collective.
    virtual double
    mass_lost_in_recovery(const Solution<dim> & /*solution*/) const
    {
      return 0;
    }

    /// The cell of the #dof_handler that holds a @p cell of the #mesh.
    Index
    element_of(const Index cell) const
    {
      return &mesh == &dof_handler.mesh() ? cell : dof_handler.mesh().parent(cell);
    }

    /// One of the cells of an @p element.
    Index
    cell_in(const Index element) const
    {
      return &mesh == &dof_handler.mesh() ? element : dof_handler.mesh().fine_cells(element)[0];
    }

    /// Whether cells that share only a vertex are coupled.
    bool
    has_vertex_values() const
    {
      return dof_handler.space() == Space::nodes;
    }

    const DoFHandler<dim> &dof_handler;
    const Mesh<dim>       &mesh;
    const Problem<dim>    &problem;
    const CellData<dim>   &data;
    const Settings<dim>   &settings;
    const Jumps<dim>       jumps;

    /// The values of the constant function 1, by local number.
    const std::vector<char> constant_mode;

  protected:
    explicit Discretization(const Input &input);

  private:
    /// The Dirichlet values, by local number. Collective.
    virtual std::vector<std::pair<Index, double>>
    read_dirichlet_values() = 0;

    /// For each vertex or face, whether no flow reaches it. Empty if there is no such one.
    /// Collective.
    virtual std::vector<char>
    idle_entities() const = 0;

    /// Completes a @p source at this @p point, whose cell and degrees of freedom are known.
    virtual void
    weigh(const Point<dim> &point, PointSource &source) const = 0;
  };

  template <int dim>
  std::unique_ptr<Discretization<dim>>
  make_nodal(const typename Discretization<dim>::Input &input);

  template <int dim>
  std::unique_ptr<Discretization<dim>>
  make_mixed(const typename Discretization<dim>::Input &input);

  template <int dim>
  std::unique_ptr<Discretization<dim>>
  make_higher_degree(const typename Discretization<dim>::Input &input);

  /// Here the DoFHandler is that of the mixed method on the agglomerates, and the method makes its
  /// own.
  template <int dim>
  std::unique_ptr<Discretization<dim>>
  make_multiscale(const typename Discretization<dim>::Input &input);
} // namespace MFD::internal
