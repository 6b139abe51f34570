"""The colours of plotted series, after Okabe and Ito: safe for the colour-blind, on light and on dark."""

BLUE, ORANGE, GREEN, PINK, SKY, RED, YELLOW, GREY = SERIES = (
    "#1a7fc1",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#c9b820",
    "#8a9099",
)
