name: Test and build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Tests, lint, types, layers and the wheel
        if: runner.os == 'Linux'
        run: bash .ci/run
      - name: Tests
        if: runner.os != 'Linux'
        run: python installer/launch.py test
      - name: Stand-alone folder
        run: python installer/build.py
      - name: Set-up file
        if: runner.os == 'Windows'
        run: |
          choco install innosetup --no-progress --yes
          & "${env:ProgramFiles(x86)}\Inno Setup 6\ISCC.exe" installer\fragilis.iss
      - name: Archive, which keeps links and permissions
        if: runner.os != 'Windows'
        run: tar -C dist -czf "dist/fragilis-${RUNNER_OS}.tar.gz" ${{ runner.os == 'macOS' && 'Fragilis.app' || 'fragilis' }}
      - uses: actions/upload-artifact@v4
        with:
          name: fragilis-${{ runner.os }}
          path: |
            dist/*.tar.gz
            dist/*-setup.exe
