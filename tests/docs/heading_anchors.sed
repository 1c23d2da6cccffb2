# sed -n -f heading_anchors.sed PAGE: prints the anchor of each heading of a Markdown page.
/^#\+ /{
    s/^#* //
    s/[^[:alnum:] _-]//g
    s/ /-/g
    s/.*/\L&/p
}
