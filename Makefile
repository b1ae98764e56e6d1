# Each folder with a go.mod is a module of its own, which "./..." does not enter.
MODULES := $(sort $(dir $(shell find . -name go.mod -not -path '*/testdata/*' -not -path '*/node_modules/*')))

# $(call each,COMMAND) runs it in every module, and fails if any run fails.
each = @status=0; for m in $(MODULES); do echo "== $$m"; (cd $$m && $(1)) || status=1; done; exit $$status

.PHONY: test demo bench generate diff lint cross tidy

test:
	$(call each,go test -race -timeout 40m ./...)

demo:
	cd examples/shop && go generate ./... && go run ./demo

bench:
	@cd bench && go run .

generate: bin/depgen
	$(call each,"$(CURDIR)/bin/depgen" ./...)

# Fails if a committed generated file is out of date.
diff: bin/depgen
	$(call each,"$(CURDIR)/bin/depgen" diff ./...)

lint:
	$(call each,go vet ./... && golangci-lint run --config "$(CURDIR)/.golangci.yml")

# Type-checks the library, the commands and their tests for the other systems.
cross:
	GOOS=windows go vet ./...
	GOOS=darwin GOARCH=arm64 go vet ./...
	GOARCH=386 go build ./...
	GOOS=windows go vet -C cmd/deplsp ./...

tidy:
	$(call each,go mod tidy)

.PHONY: bin/depgen
bin/depgen:
	go build -o $@ ./cmd/depgen
