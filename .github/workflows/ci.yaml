name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  check:
    runs-on: ubuntu-latest
    # .ci/run takes its compilers, linters and test servers from Debian.
    container:
      image: node:20-bookworm
      # Tests kill process trees, whose orphans need an init process to reap them.
      options: --init
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - name: Let git use a checkout that another user owns
        run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run

  platforms:
    runs-on: ubuntu-latest
    container: node:20-bookworm
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - { check: arm64, packages: g++-aarch64-linux-gnu qemu-user-static }
          - { check: clang, packages: clang-16 libc++-16-dev libc++abi-16-dev }
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: apt-get update && apt-get install --yes --no-install-recommends cmake ninja-build ${{ matrix.packages }}
      - run: npm ci --ignore-scripts
      - run: npm run check:${{ matrix.check }}

  macos:
    runs-on: macos-15
    timeout-minutes: 60
    env:
      CMAKE_CXX_COMPILER_LAUNCHER: ccache
      CCACHE_BASEDIR: ${{ github.workspace }}
      CCACHE_NOHASHDIR: "1"
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: brew install ccache
      - run: npm ci
      # The other tests need the GPU emulator, or servers from Debian.
      - run: node scripts/check-platform.js here
      - run: npx vitest run test/addon/loading.test.ts test/commands/library.test.ts
      - run: npm run check:package
