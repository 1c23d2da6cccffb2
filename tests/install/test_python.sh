# shellcheck shell=bash
# Installing the Python package with pip.
: "${source:?}"

# A source distribution is the strictest of the ways to install, as it has only the listed files.
test_pip_installs_a_source_distribution() {
    mkdir checkout
    git -C "$source" ls-files -z --cached --others --exclude-standard |
        tar -C "$source" -c --null --ignore-failed-read -T - | tar -x -C checkout
    env -C checkout /usr/bin/python3 setup.py -q sdist --dist-dir "$PWD"
    rm -r checkout
    tar -tf onda?audio-*.tar.gz --wildcards '*/CHANGELOG.md'
    /usr/bin/python3 -m venv --system-site-packages --without-pip venv
    venv/bin/python -m pip install --no-build-isolation --no-index --no-cache-dir onda?audio-*.tar.gz

    packages=$(echo venv/lib/*/site-packages)
    version=$(venv/bin/onda --version | grep -oE '[0-9]+\.[0-9]+\.[0-9]+' | sed -n 1p)
    grep -q '^Tag: cp311-abi3-' "$packages/onda_audio-$version.dist-info/WHEEL"
    [[ -e $packages/onda/py.typed ]]
    assert_equal "$(nm -Dj --defined-only "$packages"/onda/_onda.abi3.so)" PyInit__onda
    assert_converts flac as_example venv/bin/onda
    assert_converts flac venv/bin/python "$source/tests/install/convert.py"
}
