from functools import partial

import pytest


@pytest.fixture
def quick_action(action):
    return partial(action, quickly=True)


@pytest.fixture(params=["GraphQL", "REST alone"])
def either_api(request, github):
    github.has_graphql = request.param == "GraphQL"
