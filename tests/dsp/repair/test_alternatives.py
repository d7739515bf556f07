import pytest

from dsp import Settings
from dsp.repair.alternatives import alternatives
from dsp.repair.methods import METHODS
from tests.material import span


@pytest.mark.parametrize("method", METHODS)
def test_the_region_comes_first_and_no_other_is_like_it(method):
    region = span(1, 2).with_settings(Settings(method))
    offered = alternatives(region)
    assert offered[0].region == region
    assert len({each.region.settings for each in offered}) == len(offered) == 9


def test_keywords_and_dry_wet_stay_even_through_a_kernel():
    region = span(1, 2, keywords="cough").with_settings(Settings("kam", wet=80))
    settings = {label: each.settings for label, each in alternatives(region)}
    assert settings["Named noise"]["keywords"] == settings["Automatic"]["keywords"] == ("cough",)
    assert {each["wet"] for each in settings.values()} == {80}
