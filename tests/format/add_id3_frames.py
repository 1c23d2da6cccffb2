"""Gives an MP3 file standard ID3 frames of many kinds. The second argument is 3 or 4."""
import sys

from mutagen import id3

tags = id3.ID3()
for frame in (
    id3.TDRC(text="2001-02-03T04:05"),
    id3.TRCK(text="3/12"),
    id3.TOPE(text="Original"),
    id3.TOWN(text="Owner"),
    id3.TSOC(text="Bach"),
    id3.TXXX(desc="MusicBrainz Album Id", text="album"),
    id3.UFID(owner="http://musicbrainz.org", data=b"track"),
    id3.UFID(owner="other", data=b"\0\1"),
    id3.COMM(encoding=1, lang="deu", desc="Notiz", text="Grüße"),
    id3.COMM(lang="eng", text="plain"),
    id3.USLT(lang="fra", desc="d", text="la la"),
    id3.WOAR(url="artist-page"),
    id3.WCOP(url="licence-page"),
    id3.WXXX(desc="shop", url="shop-page"),
    id3.PRIV(owner="me", data=b"\xff\xe0\0\1"),
    id3.GEOB(mime="a/b", filename="f", desc="object", data=bytes(range(256))),
    id3.POPM(email="me", rating=196, count=7),
    id3.TIPL(people=[["producer", "Ann"]]),
    id3.SYLT(lang="eng", format=2, type=1, text=[("word", 100)]),
):
    tags.add(frame)
if sys.argv[2] == "3":
    tags.update_to_v23()
tags.save(sys.argv[1], v2_version=int(sys.argv[2]))
