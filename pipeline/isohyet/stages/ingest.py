"""Read and check the records, take the annual maxima, and lay out the region."""

from dataclasses import replace

from isohyet.core.pools import beside_processes
from isohyet.gauges.ingest import examine
from isohyet.gauges.quality import network_summary, quality_tables
from isohyet.gauges.ratio_table import THESIS_RECORDERS, read_ratios
from isohyet.gauges.recorders import read_recorders
from isohyet.region.build import given_boundary, survey
from isohyet.region.covariates import read_covariates
from isohyet.stages.context import Context
from isohyet.stages.design import derive_areal_curve


def run(context: Context) -> None:
    config = context.config
    boundary = given_boundary(config.region)
    with beside_processes(context.mapper) as readers:
        result = examine(config, boundary, context.with_progress, readers)
    network_summary.require_enough_gauges(result, config)

    stations = quality_tables.used_stations(result)
    lonlat = stations[["lon", "lat"]].to_numpy()
    surveyed = survey(config.region, boundary, lonlat, stations["elevation_m"].to_numpy())
    network_summary.require_spread(lonlat, surveyed.points_m)
    network = quality_tables.network(result, stations, surveyed)
    sites, doubts = read_covariates(
        config.region.covariates, surveyed.region.grid, surveyed.points_m, config.gauges
    )
    cells, gauges = sites.take(slice(-len(lonlat))), sites.take(slice(-len(lonlat), None))

    context.save("network", replace(network, covariates=dict(gauges.covariates)))
    context.save("region", replace(surveyed.region, covariates=dict(cells.covariates)))
    for name, table in quality_tables.tables(result).items():
        context.save_table(name, table)
    context.warnings += network_summary.warnings(result, config) + network_summary.shared_places(
        network
    )
    context.warnings += surveyed.warnings + doubts
    context.summary += network_summary.summary(result, config)
    derive_areal_curve(context, result, stations)
    ingest_recorders(context)


def ingest_recorders(context: Context) -> None:
    config, settings = context.config, context.config.storms
    if settings.ratios == "catalini":
        # The user's columns and units describe the user's files, not this one.
        plain = type(config.gauges).model_construct(records=config.gauges.records)
        thesis = settings.model_copy(update={"recorders": (THESIS_RECORDERS,)})
        context.save("recorder_files", read_recorders(plain, thesis))
    elif settings.recorders:
        context.save("recorder_files", files := read_recorders(config.gauges, settings))
        context.warnings += files.warnings
    elif settings.ratios:
        context.save("ratios", read_ratios(settings))
