#pragma once

#include <mfdeal/grid/face_modes.h>
#include <mfdeal/lac/linear_solver_settings.h>
#include <mfdeal/local/stabilization.h>
#include <mfdeal/numerics/coefficient.h>

namespace MFD
{
  /// The tracer's concentration in what enters the model. It is 0 where none is given.
  template <int dim>
  struct Inflows
  {
    /// By boundary id.
    std::map<BoundaryId, ScalarCoefficient<dim>> sides = {};

    /// By the well's name, at the surface.
    std::map<std::string, double> wells = {};

    /// In the cells that gain water from the flow's source, reaction and storage together.
    ScalarCoefficient<dim> sources = {};
  };

  /**
   * Scheidegger's dispersion in the flux q and the porosity phi,
   * @f[ D = (\alpha_T |q| + \phi D_m) I + (\alpha_L - \alpha_T) \, q q^T / |q|. @f]
   */
  struct Dispersion
  {
    /// The dispersivity along the flow, a length.
    double longitudinal = 0;

    /// The one across it.
    double transverse = 0;

    /// The diffusion coefficient in the pores.
    double molecular = 0;

    /// Whether c is fixed where water enters by one of Inflows::sides, so that the tracer also
    /// disperses across there. Otherwise just the flux times the given c enters.
    bool fixes_inlets = true;
  };

  /**
   * A tracer c in the flux q, with the decay rate lambda:
   * @f[ \phi \, \partial_t c + \operatorname{div}(q c - D \nabla c) + \lambda \phi c = 0, @f]
   * besides what wells and sources bring and take.
   *
   *     MFD::Tracer<3> tracer;
   *     tracer.porosity             = 0.25;
   *     tracer.inflows.wells["INJ"] = 1;
   */
  template <int dim>
  struct Tracer
  {
    /// phi; not negative. For a tracer that is sorbed, it is times the retardation factor.
    ScalarCoefficient<dim> porosity = 1.;

    /// c at t = 0.
    ScalarCoefficient<dim> initial = {};

    /// c in what enters.
    Inflows<dim> inflows = {};

    /// D.
    Dispersion dispersion = {};

    /// lambda; not negative.
    ScalarCoefficient<dim> decay = {};
  };

  /// The choices of a Transport.
  template <int dim>
  struct TransportSettings
  {
    /// 2 for limited linear reconstructions, or 1 for plain upwinding.
    unsigned int order = 2;

    /// The most parts that a step is taken in. Where it needs more, the cells that are too fast for
    /// them are of first order, and Transport::warnings() says so.
    unsigned int max_substeps = 2000;

    /// That of the dispersion. If null it is the default, or on many thin and warped cells the
    /// CellwiseStabilization.
    std::shared_ptr<const Stabilization<dim>> stabilization = {};

    /// The tolerance of FaceModes in the dispersion.
    double flatness = default_flatness;

    /// The linear solver of the dispersion.
    LinearSolverSettings solver = {};
  };
} // namespace MFD
