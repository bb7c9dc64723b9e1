// The layout of the PDF. All its text is in `report`, as strings, which Typst never reads as markup.
#let report = json(bytes(sys.inputs.report))
#let colour(name) = rgb(report.colours.at(name))
#let muted = text.with(fill: colour("muted"))
#let stamp = if report.stamp != "" { text(fill: colour("warn"), weight: "bold", report.stamp) }

#set document(title: report.title, author: if report.author == "" { () } else { report.author })
#set text(font: report.fonts, size: 9.3pt, fill: colour("ink"), ligatures: false, hyphenate: false)
#set par(leading: 0.6em, spacing: 0.9em)
#set list(spacing: 0.7em, marker: muted("•"))
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 16mm, bottom: 19mm),
  footer: context {
    set text(size: 7.5pt)
    grid(
      columns: (1fr, auto, auto),
      gutter: 12pt,
      muted(report.title),
      stamp,
      muted(counter(page).display("1 / 1", both: true)),
    )
  },
)

// A long name or hash may break anywhere. Scripts that join their letters are left whole.
#show regex("[\\p{Latin}\\p{Greek}\\p{Cyrillic}!-~]{" + str(report.longest-word + 1) + ",}"): word => {
  word.text.clusters().join(box())
}

// A range of figures, or a figure and its per cent sign, stay on one line.
#show regex("\\b[0-9.]{1,8}(–[0-9.]{1,8}| %)"): box

#show heading.where(level: 1): it => block(
  above: 24pt,
  below: 4pt,
  width: 100%,
  inset: (bottom: 6pt),
  stroke: (bottom: 0.8pt + colour("neutral")),
  sticky: true,
  text(size: 14pt, fill: colour("neutral"), it),
)
#show heading.where(level: 2): set text(size: 10.3pt)
#show heading.where(level: 2): set block(above: 0pt, below: 7pt)
#set heading(numbering: (..numbers) => if numbers.pos().len() == 1 { numbering("1 ", ..numbers) })

#let data-table(data) = {
  set text(size: data.points * 1pt)
  set par(leading: 0.5em)
  let headed = data.header.any(title => title != "")
  let cell((column, it)) = if it.tone != none {
    text(fill: colour(it.tone), weight: "bold", it.text)
  } else if not headed and column == 0 { muted(it.text) } else { it.text }
  set table.cell(breakable: false)
  table(
    columns: data.widths.map(width => width * 1fr),
    inset: (x: 0.5em, y: if data.rows.len() > 20 { 0.33em } else { 0.45em }),
    align: (x, y) => (if x in data.figures { right } else { left })
      + (if headed and y == 0 { bottom } else { top }),
    stroke: (_, _) => (bottom: 0.4pt + colour("rule")),
    fill: (x, y) => if headed and y == 0 { colour("shade") } else if data.tinted {
      let tone = data.rows.at(y - int(headed)).at(x).tone
      if tone != none { colour(tone).lighten(90%) }
    },
    ..if headed { (table.header(..data.header.map(strong)),) },
    ..data.rows.map(row => row.enumerate().map(cell)).flatten(),
  )
}

#let bodies(it) = {
  if "chart" in it { block(above: 7pt, below: 7pt, image(it.chart, width: 100%, alt: it.title)) }
  if "table" in it { data-table(it.table) }
  if "statements" in it {
    if it.statements.listed { list(..it.statements.items) } else { it.statements.items.map(par).join() }
  }
}

// A topic stays on one page, unless it would fill most of one and leave the last half empty.
#let topic(it) = context {
  let body = {
    if it.message != "" and not it.message.starts-with(it.title) {
      block(below: 6pt, sticky: true, text(size: 8pt, weight: "bold", fill: colour("neutral"), it.title))
    }
    heading(level: 2, numbering: none, if it.message != "" { it.message } else { it.title })
    if it.lead != "" { block(sticky: true, muted(size: 8.3pt, it.lead)) }
    bodies(it)
  }
  let most = if it.message != "" { 235mm } else { 150mm }
  let short = "chart" in it or measure(body, width: 174mm).height < most
  block(above: 16pt, width: 100%, breakable: not short, body)
}

#grid(
  columns: (1fr, auto),
  column-gutter: if report.logo { 16pt } else { 0pt },
  {
    set par(leading: 0.45em)
    text(size: if report.title.clusters().len() > 45 { 14pt } else { 19pt }, strong(report.title))
    block(above: 9pt, { muted(report.byline); h(1em); stamp })
  },
  if report.logo {
    context {
      let size = measure(image("logo.png"))
      image("logo.png", width: calc.min(45mm, 14mm * (size.width / size.height)), alt: "Logo")
    }
  },
)

#let summary = report.summary
#block(
  above: 13pt,
  width: 100%,
  inset: (x: 12pt, y: 10pt),
  fill: colour(summary.tone).lighten(92%),
  stroke: (left: 3.5pt + colour(summary.tone)),
  text(size: 12pt, strong(summary.headline)),
)
#let tiles = block(above: 8pt, below: 4pt, grid(
  columns: summary.figures.map(_ => 1fr),
  column-gutter: 7pt,
  inset: 7pt,
  fill: colour("shade"),
  ..summary.figures.map(it => stack(
    spacing: 5.5pt,
    muted(size: 7.5pt, it.label),
    box(text(size: 15pt, strong(it.value))),
    muted(size: 7pt, it.note),
  )),
))
#for (place, it) in summary.answers.enumerate() {
  block(above: 13pt, width: 100%, {
    heading(level: 2, numbering: none, text(size: 11pt, fill: colour("neutral"), it.title))
    if it.lead != "" { block(sticky: true, below: 7pt, muted(size: 8.3pt, it.lead)) }
    if place == 0 { tiles }
    bodies(it)
  })
}
#summary.remarks.map(topic).join()
#for warning in report.warnings { block(above: 12pt, text(fill: colour("warn"), warning)) }

// Long notes have begun the second page, and the sections follow them there.
#context if report.sections.len() > 0 and here().page() == 1 { pagebreak(weak: true) }
#for section in report.sections {
  heading(level: 1, section.title)
  section.topics.map(topic).join()
}
