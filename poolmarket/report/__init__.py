"""Pages and figures, drawn from a Case and plain JSON data.

A study's page takes four of these modules:

    page      Page, Section, Table and Choice: what a page holds
    style     figure(), the colours, period_axis(), and label() for users' text in a figure
    wording   cents(), megawatts(), percent(), natural()
    writing   require_report_path() before a long solve, and write_page() after it

    chart = style.figure("Profit", x="factor", y="profit")
    chart.add_scatter(x=factors, y=profits, name=style.label(owner))
    table = Table(["owner", "profit"], [[owner, 1234.5]])
    page = Page(case.name, [Section("Profit", ["A sentence.", table, chart])], notes=notes)
    write_page(page, path, case.source.files)

The page escapes all its own text. Only text inside a figure needs label().
results/saving.py has save_study() and require_study_folder() for the folder beside the page.
"""
