# The front door to the CMake build. Each target installs the Debian packages that it lacks.
BUILD ?= build
PREFIX ?= /usr/local
JOBS ?= $(shell nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
CMAKE_FLAGS ?=
FUZZ_SECONDS ?= 60
TESTS ?= .

.PHONY: all demo python windows test test-can-fail test-install test-posix test-musl test-windows \
    test-aarch64 soak bench fuzz lint docs install package abi-baseline clean

# Configures $(BUILD) with the options $(1), and builds it.
define build
	@cmake -S . -B $(BUILD) -G Ninja --log-level=WARNING $(1) $(CMAKE_FLAGS)
	@cmake --build $(BUILD) -j $(JOBS)
endef

all:
	@scripts/packages build
	$(call build,-DONDA_PIE=OFF)

demo: all
	@mkdir -p $(BUILD)/demo
	$(BUILD)/examples/chord $(BUILD)/demo/chord.flac
	$(BUILD)/bin/onda $(BUILD)/demo/chord.flac -r 16000 -c 1 $(BUILD)/demo/chord.wav norm -1
	$(BUILD)/bin/onda --i $(BUILD)/demo/chord.flac $(BUILD)/demo/chord.wav

python:
	@scripts/packages build python
	$(call build,-DONDA_PYTHON=ON)

windows:
	@CMAKE_FLAGS='$(CMAKE_FLAGS)' scripts/port windows

# Many tests mostly wait, so one more runs at a time than there are cores.
test:
	@scripts/packages build test
	$(call build,-DONDA_TESTS=ON)
	@cd $(BUILD) && ctest -j $$(($(JOBS) + 1)) --output-on-failure --no-tests=error -R '$(TESTS)'

test-can-fail:
	@scripts/packages build test
	$(call build,-DONDA_TESTS=ON)
	@scripts/test-can-fail $(BUILD)

test-install: all
	@scripts/packages test package test-install
	@tests/install/run $(BUILD) '$(TESTS)'

# The path that macOS and the BSDs take: Clang, and none of Linux's own facilities. It also links two
# optional libraries in.
test-posix:
	@scripts/packages test-posix
	@$(MAKE) test BUILD=build-posix CMAKE_FLAGS='-DCMAKE_C_COMPILER=clang -DONDA_WERROR=ON \
	    -DONDA_LINUX=OFF -DONDA_LINK=FLAC,LAME $(CMAKE_FLAGS)'

test-musl test-windows test-aarch64:
	@CMAKE_FLAGS='$(CMAKE_FLAGS)' scripts/port $(@:test-%=%) '$(TESTS)'

soak: all
	@scripts/packages soak
	@tests/soak/files.py $(BUILD)
	@tests/soak/ondad.py $(BUILD)

bench:
	@scripts/packages build test bench
	$(call build,-DONDA_BENCH=ON)
	@cmake --build $(BUILD) --target bench

fuzz:
	@scripts/fuzz $(FUZZ_SECONDS)

lint:
	@scripts/packages build test bench lint
	$(call build,-DONDA_TESTS=ON -DONDA_BENCH=ON -DONDA_WERROR=ON)
	@scripts/lint $(BUILD)

docs:
	@scripts/packages docs
	@rm -rf $(BUILD)/docs && mkdir -p $(BUILD)/docs
	@ONDA_VERSION=$$(sed -n 's/^.define ONDA_VERSION "\(.*\)"/\1/p' include/onda/base.h) \
	    ONDA_DOCS=$(BUILD)/docs doxygen docs/reference/Doxyfile
	@echo "The reference is $(BUILD)/docs/index.html"

install: all
	@cmake --install $(BUILD) --prefix "$(PREFIX:~/%=$(HOME)/%)"

package:
	@scripts/packages build package
	$(call build,-DONDA_PIE=ON)
	@packaging/build-deb $(BUILD)

abi-baseline: python
	@scripts/packages test-install
	scripts/abi.py renew $(BUILD)/lib/libonda.so include tests/install/libonda.abi
	PYTHONPATH=$(BUILD)/python tests/python/interface.py tests/python/interface.json

clean:
	rm -rf $(BUILD)
