#pragma once

#include <mfdeal/numerics/solution.h>
#include <mfdeal/solvers/problem.h>
#include <mfdeal/transport/tracer.h>

namespace MFD
{
  /// What leaves through one part of the boundary per time, without what enters there.
  struct Effluent
  {
    /// The water.
    double water = 0;

    /// The tracer in it. The ratio of the two is a point of a breakthrough curve.
    double tracer = 0;
  };

  /**
   * Carries a Tracer in the flow of a mixed solution, through its faces, wells and connections.
   *
   *     const MFD::Solution<3> flow = MFD::solve(mesh, problem, MFD::Method::mixed);
   *     MFD::Transport<3>      transport(mesh, problem, flow, tracer);
   *     for (int step = 0; step < 50; ++step)
   *       std::cout << transport.advance(dt).wells.at("PROD").u << '\n';
   *
   * For a step of any length it conserves the tracer, keeps a constant, and stays within the range
   * of the data. On multiscale agglomerates the tracer lies on the fine cells. Call everything on
   * all ranks, which throw alike.
   */
  template <int dim>
  class Transport
  {
  public:
    /// Gives the transport the data of a time, through set_inflows().
    using DataSetter = std::function<void(double time)>;

    /// The @p flow is a solution of the @p problem with face fluxes. Only the @p mesh must outlive
    /// this object.
    Transport(const Mesh<dim>              &mesh,
              const Problem<dim>           &problem,
              const Solution<dim>          &flow,
              const Tracer<dim>            &tracer,
              const TransportSettings<dim> &settings = {});

    /// Takes over @p other, which may then only be assigned to or destroyed.
    Transport(Transport &&other) noexcept;

    /// The same.
    Transport &
    operator=(Transport &&other) noexcept;

    /// Destructor.
    ~Transport();

    /// The cells that carry c: the given ones, or the fine cells of multiscale agglomerates.
    const Mesh<dim> &
    mesh() const;

    /// Replaces Tracer::inflows.
    void
    set_inflows(const Inflows<dim> &inflows);

    /**
     * Takes a step of this @p length, in as many parts as the flow needs. @p set_data is called
     * with the middle of each, and with a time just before the end. After an exception the
     * transport is where it was.
     *
     * The result is on mesh(), with c in the place of u. Its fluxes, its budget and the rates of
     * its wells are those of the tracer, and Budget::reaction is what has decayed. A well's u is c
     * in its bore, where all that enters is mixed. Solution::balance is that of the whole run.
     */
    Solution<dim>
    advance(double length, const DataSetter &set_data = {});

    /// Goes on from an earlier result of advance() on this mesh, as when the flow has changed.
    void
    resume(const Solution<dim> &solution);

    /// The sum of the steps so far.
    double
    time() const;

    /// By boundary id, at the end of the last step.
    std::map<BoundaryId, Effluent>
    effluents() const;

    /// The parts that the steps so far were taken in.
    std::size_t
    n_substeps() const;

    /// What may make the results poor.
    std::vector<std::string>
    warnings() const;

  private:
    class Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace MFD
