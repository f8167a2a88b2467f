// Every PDF is this template over data.json, which engine/reports/pdf.py writes.
// Strings from the data are only ever shown: none is evaluated.
#let data = json("data.json")
#let ink = rgb("#1f3a5f")
#let muted = rgb("#566069")
#let rule = 0.4pt + rgb("#b9c0c7")
#let tint = rgb("#eef2f6")
#let sans = ("Open Sans", "DejaVu Sans", "Droid Sans Fallback")

// A word that is wider than its column, such as a hash, may break anywhere.
#let long-word = regex("[!-~\\p{Cyrillic}]{32,}")
#let words(s) = if s.len() >= 32 and s.contains(long-word) {
  show long-word: it => it.text.clusters().chunks(4).map(c => box(c.join())).join()
  s
} else { s }

#set document(title: data.title + ": " + data.subject, author: data.company)
#set text(font: sans, size: 9pt, ligatures: false, hyphenate: false)
#set par(leading: 0.55em, spacing: 0.85em)
#show math.equation: set text(font: ("New Computer Modern Math", ..sans), size: 10pt)
#set page(
  paper: data.paper,
  margin: (x: 18mm, top: 27mm, bottom: 20mm),
  header-ascent: 5mm,
  header: {
    set text(size: 8pt, fill: muted)
    grid(
      columns: (auto, 1fr, 1fr),
      align: (horizon, horizon, horizon + right),
      if data.logo != none { pad(right: 3mm, image(data.logo.file, width: data.logo.width * 1mm)) },
      text(size: 10pt, weight: "bold", fill: ink, words(data.company)),
      [#data.title#if data.reference != "" [ · #words(data.reference)] \
        #text(weight: "bold", fill: if data.draft { rgb("#b3261e") } else { ink }, data.status)],
    )
    v(-1.5mm)
    line(length: 100%, stroke: 0.8pt + ink)
  },
  footer: {
    set text(size: 7pt, fill: muted)
    grid(
      columns: (1fr, auto),
      column-gutter: 6mm,
      words(data.footer),
      context {
        // Loose sheets have no title block, and each page names its own.
        if data.loose {
          let before = query(heading.where(level: 1).before(here()))
          if before != () [#before.last().body · ]
        }
        [Page #counter(page).display() of #counter(page).final().first()]
      },
    )
  },
)
#show heading: set text(fill: ink)
#show heading.where(level: 1): set text(size: 13pt)
#show heading.where(level: 1): set block(above: 7mm, below: 3mm)
#show heading.where(level: 2): set text(size: 9.5pt)
#show heading.where(level: 2): set block(above: 4.5mm, below: 2.2mm)

#let node(n, small: false) = {
  let node = node.with(small: small)
  let full = if small { it => it } else { math.display }
  let (kind, a) = (n.at(0), n.at(1))
  if kind == "num" { $#a$ }
  else if kind == "var" { math.italic(symbol(a)) }
  else if kind == "word" { math.upright(a) }
  else if kind == "op" { $#symbol(a)$.body }
  else if kind == "row" { n.slice(1).map(node).join() }
  else if kind == "signed" { math.class("unary", symbol(a)) + node(n.at(2)) }
  else if kind == "sci" { $#a times 10^#n.at(2)$ }
  else if kind == "frac" { math.frac(..n.slice(1).map(part => full(node(part)))) }
  else if kind == "root" { math.sqrt(node(a)) }
  else if kind == "pow" { math.attach(node(a), tr: node(n.at(2), small: true)) }
  else if kind == "sub" { math.attach(node(a), br: node(n.at(2))) }
  else if kind == "group" { $(#node(a))$ }
  else if kind == "abs" { math.abs(node(a)) }
  else if kind == "call" { math.op(node(a)) + $(#node(n.at(2)))$ }
}

// On one line if it fits; else broken before signs, or else between factors. If even a factor is
// too wide it is plain text. Returns it, and whether it takes several lines.
#let set-out(formula, width) = {
  let display(terms) = box(math.equation(math.display(terms.map(node).join())))
  if formula.terms == () { return (words(formula.text), false) }
  let sums = ((),)
  for term in formula.terms {
    if term.first() == "op" and term.last() != "×" { sums.push((("num", ""),)) }
    sums.last().push(term)
  }
  for groups in ((formula.terms,), sums, formula.terms.chunks(1)) {
    let parts = groups.map(display)
    if parts.all(part => measure(part).width <= width) {
      return (parts.join(h(0pt, weak: true)), parts.len() > 1)
    }
  }
  (words(formula.text), true)
}

#let working(b) = {
  block(sticky: true, text(size: 8pt, fill: muted, words(b.source)))
  let width = (data.width - 42) * 1mm
  set par(leading: 2mm)
  table(
    columns: (38mm, 1fr),
    align: horizon,
    inset: (x: 1mm, y: 1.8mm),
    stroke: (x: none, y: rule),
    ..b.steps.map(step => (
      table.cell(breakable: false, par(leading: 0.5em, text(size: 8pt, words(step.name)))),
      table.cell(breakable: false, context {
        show math.equation: set text(top-edge: "bounds", bottom-edge: "bounds")
        let follows-long = false
        for (i, formula) in step.formulas.enumerate() {
          let (part, is-long) = set-out(formula, width - 6mm)
          if i > 0 {
            if follows-long or is-long { linebreak() } else { [ ] }
            [$=$#sym.space.nobreak]
          }
          part
          follows-long = is-long
        }
        if step.result != "" and step.formulas != () [ $=$#sym.space.nobreak]
        box(strong(step.result))
      }),
    )).flatten(),
  )
}

#let tabulate(b) = {
  set text(size: b.size * 1pt)
  let head = b.header.map(cell => table.cell(fill: tint, align: bottom, strong(words(cell))))
  block(breakable: b.rows.len() > 9, table(
    columns: b.widths.map(width => width * 1fr),
    align: b.numeric.map(numeric => if numeric { right } else { left }),
    inset: b.indents.map(indent => (left: (b.inset + indent) * 1mm, right: b.inset * 1mm, y: b.padding * 1mm)),
    stroke: (x, y) => (y: rule, left: if x >= b.blank_from { rule }),
    fill: if head == () { (x, y) => if b.widths.len() in (2, 4) and calc.even(x) { tint } },
    ..if head != () { (table.header(..head),) },
    ..b.rows.flatten().map(words),
  ))
}

// Lines, boxes and labels, placed in millimetres.
#let sketch(b) = block(width: 100%, height: b.height * 1mm, breakable: false, {
  for s in b.shapes {
    let (x, y) = (s.x * 1mm, s.y * 1mm)
    let colour = rgb(s.colour)
    if s.kind == "line" {
      let pen = (paint: colour, thickness: s.weight * 1pt, dash: if s.dashed { "dashed" })
      place(line(start: (x, y), end: (x + s.w * 1mm, y + s.h * 1mm), stroke: pen))
    } else if s.kind == "box" {
      place(dx: x, dy: y, rect(width: s.w * 1mm, height: s.h * 1mm, fill: colour))
    } else if s.kind == "tag" {
      place(dx: x, dy: y - 0.9mm, box(fill: white.transparentize(20%), outset: 0.8pt, text(6.5pt, s.text)))
    } else {
      let side = (left: left, center: center, right: right).at(s.kind)
      let shift = (left: 0mm, center: 40mm, right: 80mm).at(s.kind)
      place(dx: x - shift, dy: y - 1mm, box(width: 80mm, align(side, text(7pt, colour, s.text))))
    }
  }
})

#let render(b) = {
  if b.kind == "title" {
    block(below: 3mm, text(size: 19pt, weight: "bold", fill: ink, data.title))
    block(below: 5mm, text(size: 11.5pt, words(data.subject)))
  } else if b.kind == "chapter" {
    if b.new_page { pagebreak(weak: true) }
    if b.name != "" { heading(level: 1, words(b.name)) }
  } else {
    if b.title != "" and b.kind != "verdict" { heading(level: 2, words(b.title)) }
    if b.kind == "text" {
      for paragraph in b.paragraphs { par(words(paragraph)) }
    } else if b.kind == "verdict" {
      let colour = rgb(b.colour)
      block(
        width: 100%, inset: 3.5mm, above: 4mm, below: 4mm,
        fill: colour.lighten(92%), stroke: (left: 3pt + colour),
        {
          par(text(size: 11.5pt, weight: "bold", words(b.title)))
          for paragraph in b.paragraphs { par(words(paragraph)) }
        },
      )
    } else if b.kind == "table" { tabulate(b) }
    else if b.kind == "working" { working(b) }
    else if b.kind == "sketch" { sketch(b) }
    else if b.kind == "picture" {
      block(breakable: false, {
        image(b.file, width: b.width * 1mm)
        if b.caption != "" { block(above: 2mm, text(size: 8pt, fill: muted, words(b.caption))) }
      })
    }
  }
}

#for b in data.blocks { render(b) }
