"""Mends what asv's own site cannot be told."""

import json

from asv_benchmarks.charts import every_line, key_of


def rewrite(path, change):
    content = json.loads(path.read_text(encoding="utf-8"))
    change(content)
    path.write_text(json.dumps(content), encoding="utf-8")


def make_readable(site, history):
    """Name the releases, which have no tags, and leave neutral series uncoloured."""
    names = {point.commit: point.name for point in history}
    uncoloured = {key_of(line) for chart, line in every_line() if not chart.better}

    def name_releases(index):
        revisions = index["revision_to_hash"].items()
        index["tags"] = {names[commit]: int(at) for at, commit in revisions if commit in names}

    def forget_changes(rows):
        for row in rows:
            if row["name"] in uncoloured:
                row["prev_value"] = row["change_rev"] = None

    rewrite(site / "index.json", name_releases)
    # The page of one series is the only one that ignores its pretty name.
    script, title = site / "graphdisplay.js", '$("#title").text({})'
    pretty = "$.asv.main_json.benchmarks[bm_name].pretty_name"
    code = script.read_text(encoding="utf-8").replace(title.format("bm_name"), title.format(pretty))
    script.write_text(code, encoding="utf-8")
    for summary in site.glob("graphs/**/summary.json"):
        rewrite(summary, forget_changes)
