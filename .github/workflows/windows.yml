# This workflow has not been run. The installer has so far been built only under Wine.
name: Windows installer

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  installer:
    runs-on: windows-2022
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - name: Install NSIS
        run: |
          choco install nsis --yes --no-progress
          "${env:ProgramFiles(x86)}\NSIS" >> $env:GITHUB_PATH

      - name: Build
        run: python -m installers.windows
        env:
          # Code signing: a command that signs the file named after it, such as signtool with its
          # options. Make its certificate available in a step above. If empty, nothing is signed.
          WALLWISE_SIGN: ${{ secrets.WALLWISE_SIGN }}

      - name: Install, and run the self-test
        run: |
          $setup = Get-Item dist\wallwise-*-setup.exe
          $folder = "$env:RUNNER_TEMP\Intégrité des conduites"
          $done = Start-Process $setup "/S /D=$folder" -Wait -PassThru
          if ($done.ExitCode) { exit $done.ExitCode }
          & "$folder\wallwise-cli.exe" selftest --out dist
          if ($LASTEXITCODE) { exit $LASTEXITCODE }
          Start-Process "$folder\uninstall.exe" /S -Wait
          if (Test-Path "$folder\wallwise.exe") { exit 1 }

      - uses: actions/upload-artifact@v4
        with:
          name: wallwise-windows
          path: dist
          compression-level: 0
