"""A bar chart of ratios as one standalone SVG file."""

import math
from html import escape

_LABELS, _BARS, _ROW = 150, 230, 19
_STYLE = """
text { font: 12px sans-serif; fill: #1f2328 } .heading { font-weight: 600 }
.card { fill: #fff } .bar { fill: #afb8c1 } .ours { fill: #0969da } .unit { stroke: #1f2328 }
@media (prefers-color-scheme: dark) {
  text { fill: #e6edf3 } .card { fill: #0d1117 } .bar { fill: #545d68 } .ours { fill: #4493f8 }
  .unit { stroke: #e6edf3 }
}"""


def bar_chart(title, groups, highlighted):
    """`groups` maps each heading to its bars' ratios. They are drawn two abreast, on a log scale."""
    ratios = [ratio for bars in groups.values() for ratio in bars.values()]
    origin, largest = min(*ratios, 1) / 2, max(*ratios, 1)
    width, height = _LABELS + _BARS + 50, _ROW * (max(map(len, groups.values())) + 2)

    def length(ratio):
        return _BARS * math.log(ratio / origin) / math.log(largest / origin)

    parts = [f'<text class="heading" x="12" y="22">{escape(title)} (log scale; the line is 1)</text>']
    for index, (heading, bars) in enumerate(groups.items()):
        parts.append(f'<g transform="translate({index % 2 * width} {50 + index // 2 * height})">')
        parts.append(f'<text class="heading" x="{_LABELS}">{escape(heading)}</text>')
        for row, (name, ratio) in enumerate(sorted(bars.items(), key=lambda bar: bar[1]), 1):
            y, kind = row * _ROW, "ours" if name in highlighted else "bar"
            label = f"{ratio:.2f}" if ratio < 2 else f"{ratio:.1f}"
            parts += [
                f'<text x="{_LABELS - 6}" y="{y}" text-anchor="end">{escape(name)}</text>',
                f'<rect class="{kind}" x="{_LABELS}" y="{y - 11}" width="{length(ratio):.0f}" height="14"/>',
                f'<text x="{_LABELS + max(length(ratio), length(1)) + 6:.0f}" y="{y}">{label}</text>',
            ]
        parts.append(f'<path class="unit" d="M{_LABELS + length(1):.0f} 5v{len(bars) * _ROW + 1}"/></g>')
    size = f'width="{2 * width}" height="{30 + (len(groups) + 1) // 2 * height}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} role="img"><title>{escape(title)}</title>'
    return "\n".join(
        [opening, f"<style>{_STYLE}</style>", f'<rect class="card" {size}/>', *parts, "</svg>\n"]
    )
