"""Test and fit each gauge's annual maxima, and estimate its PMP."""

import pandas as pd

from isohyet.core.errors import InputError
from isohyet.core.messages import message
from isohyet.core.units import DAY_MIN
from isohyet.gauges.network import Network
from isohyet.mapping.at_site import LEAST_DEPTH_MM, AtSite, analyse_gauges, synthetic_curve
from isohyet.mapping.at_site_tables import duration_tables, gauge_tables
from isohyet.stages.context import Context
from isohyet.stats.frequency.samples import count


def run(context: Context) -> None:
    network = context.load("network", Network)
    at_site = analyse_gauges(network.maxima_mm, context.config)
    context.save("at_site", at_site)
    tables = gauge_tables(network, at_site, context.config)
    for name, table in tables.items():
        context.save_table(name, table)
    _report(context, at_site, tables)
    _several_days(context, network)


def _several_days(context: Context, network: Network) -> None:
    config, found = context.config, []
    for duration in config.frequency.durations[1:]:
        own, needed = network.of(duration), config.frequency.min_years
        if count(own.maxima_mm).max() < needed:
            raise InputError("mapping.no_days", days=duration.minutes / DAY_MIN, needed=needed)
        found.append(duration_tables(own, config))
    for name in found[0] if found else ():
        table = pd.concat([tables[name] for tables in found], ignore_index=True)
        context.save_table(f"{name}_by_duration", table)


def _report(context: Context, at_site: AtSite, tables: dict[str, pd.DataFrame]) -> None:
    config = context.config
    tests, sensitivity, pmp = tables["tests"], tables["sensitivity"], tables["pmp"]
    failed = tests["station_id"][tests["result"] == "fail"].nunique()
    longest = sensitivity["return_period"] == config.frequency.return_periods[-1]
    sensitive = int(sensitivity["choice_matters"][longest].sum())
    context.summary.append(
        message(
            "local.summary",
            fitted=int(at_site.has_quantiles.sum()),
            failed=failed,
            outliers=tables["outliers"]["station_id"].nunique(),
            sensitive=sensitive,
        )
    )
    for years in config.frequency.return_periods:
        if dry := int((at_site.has_quantiles & (at_site.dry_share >= 1 - 1 / years)).sum()):
            facts = {"years": years, "count": dry, "least": LEAST_DEPTH_MM}
            context.warnings.append(message("local.among_dry_years", **facts))
    if config.pmp.experiment:
        a, b = synthetic_curve(config)
        climate = config.pmp.experiment
        context.summary.append(message("local.derived_curve", a=a, b=b, climate=climate))
    if fallbacks := int((at_site.fit.fell_back & at_site.has_quantiles).sum()):
        context.warnings.append(message("local.fell_back", count=fallbacks, fit=at_site.fit.name))
    if unfitted := sum(r.key == "local.fit_failed" for r in at_site.quantile_reasons if r):
        context.warnings.append(message("local.unfitted", count=unfitted, fit=at_site.fit.name))
    if config.pmp.factor == "synthetic" and (beyond := int((pmp["cv"] > 1).sum())):
        context.warnings.append(message("local.cv_beyond_curve", count=beyond))
    envelope, statistics = at_site.envelope(), at_site.hershfield
    falls = at_site.has_pmp & envelope.pmp_falls(statistics.mean_mm, statistics.adjusted_cv)
    if falls.any():
        facts = {"count": int(falls.sum()), "gauges": int(at_site.has_pmp.sum())}
        context.warnings.append(message("pmp.steep_envelope", **facts))
