# Builds and tries the app on each system. Only the Linux steps have ever been run.
name: App
on: [workflow_dispatch]

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # The app needs a C library at least as new as that of the Linux it was built on.
        system: [ubuntu-22.04, windows-2022, macos-14]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - if: runner.os == 'Linux'
        run: >-
          sudo apt-get update && sudo apt-get install -y xvfb xdotool libegl1 libgl1 libpulse0 fonts-dejavu-core
          libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1
          libxcb-randr0 libxcb-render-util0 libxcb-shape0 libxcb-xkb1
      - run: pip install --editable ".[app,test]"
      - run: python -m app.build
      - run: ${{ runner.os == 'Linux' && 'xvfb-run ' || '' }}python -m app.smoke_test
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.system }}
          path: dist/Pausemark-*
