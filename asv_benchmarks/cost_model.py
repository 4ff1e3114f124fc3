from .common import feature, tracked


class UnitCosts:
    params = ("native", "numba", "numpy")
    param_names = ("backend",)

    def setup(self, backend):
        self.costs = feature("pkafast.costmodel").measure_unit_costs(backend=backend)

    @tracked("seconds")
    def track_u_a(self, backend):
        return self.costs.u_a

    @tracked("seconds")
    def track_u_m(self, backend):
        return self.costs.u_m

    @tracked("ratio")
    def track_u_a_over_u_m(self, backend):
        return self.costs.u_a / self.costs.u_m


class Acceleration:
    params = ([(10**6, 500), (250_000, 250_000)], ["measured", "calibrated", "corrected", "paper"])
    param_names = ("N1, N2", "source")

    def setup(self, sizes, source):
        self.costmodel = feature("pkafast.costmodel")

    @tracked("ratio")
    def track_tau(self, sizes, source):
        model = self.costmodel
        if source == "measured":
            return model.measure("two_pass", *sizes) / model.measure("pka", *sizes)
        if source == "calibrated":
            return model.calibrate(seconds=2).tau(*sizes)
        return model.tau(*sizes, model.measure_unit_costs(), model=source)


class CovarianceAcceleration:
    params = ("measured", "corrected", "paper")
    param_names = ("source",)

    def setup(self, source):
        feature("pkafast", "Covariance")
        self.costmodel = feature("pkafast.costmodel")

    @tracked("ratio")
    def track_tau(self, source):
        model, case = self.costmodel, {"n1": 10**6, "n2": 500, "statistic": "covariance"}
        if source == "measured":
            return model.measure("two_pass", **case) / model.measure("pka", **case)
        return model.tau(costs=model.measure_unit_costs(), model=source, **case)


class Algorithms:
    params = (
        ["two_pass", "pka", "chan", "welford", "ross", "youngs_cramer"],
        ["native", "numba", "numpy"],
    )
    param_names = ("algorithm", "backend")

    def setup(self, algorithm, backend):
        self.measure = feature("pkafast.costmodel").measure

    @tracked("seconds")
    def track_time_per_element(self, algorithm, backend):
        elements = 200_000 if algorithm == "two_pass" else 100_000
        return self.measure(algorithm, 100_000, 100_000, backend=backend) / elements
