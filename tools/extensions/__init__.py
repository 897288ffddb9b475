"""The book's own Sphinx extensions."""

from sphinx.application import Sphinx

from tools.extensions import course, manual, printing, publishing, verdicts


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("public-names", manual.PublicNames)
    app.add_directive("verdict-summary", verdicts.Summary)
    app.add_directive("verdicts", verdicts.Verdicts)
    app.add_directive("course-table", course.CourseTable)
    app.connect("config-inited", publishing.follow_repository)
    app.connect("build-finished", publishing.write_downloads)
    app.add_post_transform(printing.ForPaper)
    return {"parallel_read_safe": True}
