def test_the_example_asks_before_it_replaces_a_study(user, strip):
    user.cover(strip, p=7)
    before = user.bench.choices.to_dict()
    user.press("example")
    user.accept("Cancel")
    assert (user.bench.choices.to_dict(), len(user.project.mapLayers())) == (before, 1)
    user.press("example")
    user.accept("Replace my study")
    assert user.bench.dock.form["p"] == 4


def test_it_does_not_ask_where_nothing_would_be_lost(user, strip):
    user.add(strip)
    for _ in range(2):
        user.press("example")
        assert (user.message, user.bench.choices.demand[0].selectedFeatureCount()) == ("", 1)


def test_a_study_made_from_the_example_is_the_users_own(user):
    user.press("example")
    user.bench.choices.demand[0].selectByExpression("NAME = 'Croatia'")
    user.press("example")
    assert "would replace your study" in user.message
