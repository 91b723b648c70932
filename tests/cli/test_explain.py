from testbed.running import ldtui


def test_explain_gives_the_order_the_starts_and_the_servers_and_sends_nothing(site):
    site.publish("<a> :p <b> .")
    query = site.query("SELECT * { ?x :name ?n . ?x :p+ <b> }")
    assert ldtui("explain", query).stdout.splitlines()[1:] == [
        " 1. ?x :p+ <b>",
        f"      from <b>, backwards, at the documents of {site.url[:-1]}",
        " 2. ?x :name ?n",
        "      from each ?x, at that node's own server",
    ]
    sent = ldtui("explain", query, "--endpoint", f"{site.url}={site.url}sparql").stdout
    assert sent.startswith(f"Plan: send the whole query to {site.url}sparql")
    assert ldtui("explain", site.query("<a> :p*")).stdout.startswith("Plan: walk")
    selected = site.query("<a> ALL SHORTEST (:p+ AS ?p) <b>")
    assert "as a test" not in ldtui("explain", selected).stdout
    assert site.hits == []
