"""The methods by name."""

from isohyet.config import Config, MethodName
from isohyet.core.arrays import BoolArray
from isohyet.core.recall import Recall, afresh
from isohyet.gauges.network import Network
from isohyet.mapping.at_site import AtSite
from isohyet.mapping.catalini import CataliniRecipe
from isohyet.mapping.lmoments import LMomentRecipe
from isohyet.mapping.recipe import Recipe

RECIPES: dict[MethodName, type[Recipe]] = {"lmoments": LMomentRecipe, "catalini": CataliniRecipe}


def recipe_for(
    network: Network,
    at_site: AtSite,
    config: Config,
    available: BoolArray | None = None,
    recall: Recall = afresh,
) -> Recipe:
    """The configured method, applied to the available gauges."""
    return RECIPES[config.method](network, at_site, config, available, recall)
