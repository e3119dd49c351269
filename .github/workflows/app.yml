# Builds and tries the app on each system. Only the Linux commands have ever been run.
name: App
on: [workflow_dispatch]

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-2025, macos-15]
        container: [""]
        # The app needs a C library as new as that of the Linux it was built on: here glibc 2.35.
        include: [{ system: ubuntu-24.04, container: "ubuntu:22.04" }]
    runs-on: ${{ matrix.system }}
    container: ${{ matrix.container }}
    steps:
      - uses: actions/checkout@v6
      - if: runner.os == 'Linux'
        env:
          DEBIAN_FRONTEND: noninteractive
        run: >-
          apt-get update && apt-get install -y ca-certificates python3-pip binutils xvfb xauth xdotool libegl1 libgl1
          libglib2.0-0 libdbus-1-3 libfontconfig1 libpulse0 libsqlite3-0 fonts-dejavu-core
          libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1
          libxcb-randr0 libxcb-render-util0 libxcb-shape0 libxcb-xkb1
      # setup-python would take the build for the host, which needs a newer C library than this.
      - if: runner.os == 'Linux'
        run: |
          python3 -m pip install uv
          python3 -m uv venv --seed --python 3.13 /opt/python
          echo /opt/python/bin >> "$GITHUB_PATH"
      - if: runner.os != 'Linux'
        uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install --editable ".[app,test]"
      - run: python -m app.build
      - run: ${{ runner.os == 'Linux' && 'xvfb-run ' || '' }}python -m app.smoke_test
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.system }}
          path: dist/Pausemark-*
