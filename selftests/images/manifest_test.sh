#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none timeout=600
# What the manifest records and inherits, how it is saved, and qstimg check.
# shellcheck source=selftests/images/qstimg.sh
. "$(dirname "$0")/qstimg.sh"
PATH=$top/${QST_BUILD:-build}/bin:$PATH

# Files 0, 1, 3 and 4, of which file 1 has bad records.
tape=(3x80 m 80 3xb80 80 b0 m m 2x90 m 80 m)

# made IMAGE WORD...: the image, with a manifest.
made() {
	mktape "${@:2}" >plain.tap
	qstimg convert --force plain.tap "$1" >/dev/null
}

# edit FILTER: a.tap.json becomes that change of its first content.
edit() {
	[ -e first.json ] || cp a.tap.json first.json
	jq "$1" first.json >a.tap.json
}

# poke FILE OFFSET
poke() {
	printf '\x55\xaa' | dd of="$1" bs=1 seek="$2" conv=notrunc status=none
}

# differs IMAGE EXPECTED: the kind and file of each difference.
differs() {
	exits 1 qstimg --json check "$1"
	equal "$(jq -r '[.differences[] | .kind, .file // empty] | join(" ")' out)" "$2"
}

# The largest image is long enough for the hashes to go to other threads.
hashes() {
	local words format

	for words in m '80 m 81' '300x10241 m m 5x600000 m 3000x511 m 1'; do
		for format in tap het; do
			# shellcheck disable=SC2086
			made "a.$format" $words
			equal "$(jq -r '.image | "\(.sha256)  \(.name) \(.bytes)"' "a.$format.json")" \
				"$(sha256sum "a.$format") $(stat -c %s "a.$format")"
			exits 0 qstimg check "a.$format"
		done
	done
	qstimg extract a.tap dir >/dev/null
	equal "$(jq -r '.files[].sha256' a.tap.json)" "$(sha256sum dir/file*.bin | cut -c -64)"
	equal "$(jq -r .totals.sha256 a.tap.json)" "$(cat dir/file*.bin | sha256sum | cut -c -64)"
}

ranges() {
	made a.tap "${tape[@]}" b80
	equal "$(jq -c '.bad_ranges | map([.file, .block, .count])' a.tap.json)" \
		'[[1,1,3],[1,5,1],[5,0,1]]'
	exits 0 qstimg check a.tap
	has out $'Bad: file 1, blocks 1-3, 5; file 5, block 0\n'
	# shellcheck disable=SC2046
	made a.tap $(printf 'b2 2 %.0s' {1..20})
	exits 0 qstimg check a.tap
	has out 'blocks 0, 2, 4, .*, 30 and 4 more ranges'
	equal "$(jq '.bad_ranges | length' a.tap.json)" 20
}

descriptions() {
	local fields='[.label, .operator, .notes]'

	mktape "${tape[@]}" >plain.tap
	qstimg convert --label 'Büro "7"' --operator $'J\xfcrgen' --notes $'one\ntwo\033' plain.tap a.tap
	equal "$(jq -c "$fields" a.tap.json)" '["Büro \"7\"","J\\xfcrgen","one\ntwo\u001b"]'
	exits 0 qstimg check a.tap
	has out 'Notes: one\\x0atwo\\x1b'
	edit '.shelf = [4, {row: 2}] | .state = "stopped" | .start.file = 2 | .warnings = 1'
	exits 0 qstimg convert --notes new --operator '' a.tap b.e11
	equal "$(jq -c "$fields, .superseded, [.shelf, .state, .start.file]" b.e11.json)" \
		'["Büro \"7\"",null,"new"]
[{"operator":"J\\xfcrgen"},{"notes":"one\ntwo\u001b"}]
[[4,{"row":2}],"stopped",2]'
	exits 4 qstimg --json merge b.e11 a.tap c.tap
	equal "$(jq -c '[.label, .notes, .shelf[0], (.warnings | type)]' out)" \
		'["Büro \"7\"","new",4,"array"]'
}

changed_images() {
	made a.tap "${tape[@]}"
	exits 0 qstimg --json check a.tap
	equal "$(jq -c '[.matches, .differences, .compared.image, .totals.bad]' out)" '[true,[],true,4]'

	poke a.tap 10
	poke a.tap 740
	differs a.tap 'changed 0 changed 3 totals image'
	exits 1 qstimg check a.tap
	has out 'a.tap does not match a.tap.json: tape files 0, 3 differ'

	mktape 3x80 m 3xb80 2x80 b0 m m 2x90 m 80 m >a.tap
	differs a.tap 'changed 1 image'
	has out 'bad, but not in the manifest: block 0; bad only in the manifest: block 3'
	mktape "${tape[@]}" 80 >a.tap
	differs a.tap 'extra 5 totals image'
	mktape "${tape[@]}" m >a.tap
	differs a.tap 'totals image'
	mktape "${tape[@]}" | head -c 900 >a.tap
	differs a.tap 'changed 3 missing 4 totals image damage'
	{ mktape "${tape[@]}"; printf '\xff\xff\xff\xff'; } >a.tap
	differs a.tap image
	has out 'though its records and filemarks match'
	: >a.tap
	differs a.tap 'missing 0 missing 1 missing 3 missing 4 totals image'
	mktape "${tape[@]}" >a.tap
	poke a.tap 0
	differs a.tap 'missing 0 missing 1 missing 3 missing 4 totals image damage'
}

released_manifests() {
	made a.tap "${tape[@]}"
	edit '{manifest, version, format, state, start, totals, passes, files, errors, conflicts}'
	exits 0 qstimg check a.tap
	has out 'matches a.tap.json, which has no hash of the image file'
	echo junk >>a.tap
	differs a.tap damage
	mktape "${tape[@]}" >a.tap
	poke a.tap 740
	differs a.tap 'changed 3 totals'
}

unfinished_manifests() {
	made a.tap 3x80 m 80 b80
	edit '.state = "unfinished" | .image = null | del(.files[1])'
	exits 4 qstimg check a.tap
	mktape "${tape[@]}" | head -c 900 >a.tap
	exits 4 qstimg check a.tap
	has err 'covers only the first 6 records and filemarks'
	poke a.tap 280
	differs a.tap totals
	poke a.tap 10
	differs a.tap 'changed 0 totals'
	mktape 3x80 m 80 >a.tap
	differs a.tap totals
}

moved_images() {
	local name

	made a.tap "${tape[@]}"
	gzip -k a.tap
	xz -k a.tap
	mv a.tap renamed.tap
	for name in a.tap.gz a.tap.xz; do
		exits 0 qstimg --json check "$name"
		equal "$(jq -c '[.manifest_file, .compared.image]' out)" '["a.tap.json",true]'
	done
	answers 1 'renamed.tap has no manifest' qstimg check renamed.tap
	exits 0 qstimg check --manifest a.tap.json renamed.tap
	gzip <renamed.tap | exits 0 qstimg check --manifest a.tap.json -

	cp a.tap.json first.json
	answers 1 'a.tap.json is the manifest of a.tap.gz' qstimg convert plain.tap a.tap
	answers 1 'are the same file' qstimg merge --force a.tap.gz plain.tap a.tap
	cmp a.tap.json first.json
	edit '.label = "kept"'
	exits 0 qstimg convert a.tap.gz b.tap
	equal "$(jq -r .label b.tap.json)" kept

	truncate -s -3 a.tap.gz
	differs a.tap.gz damage
	poke renamed.tap 10
	gzip <renamed.tap >a.tap.gz
	differs a.tap.gz 'changed 0 totals image'
}

edited_manifests() {
	local filter message

	made a.tap "${tape[@]}"
	edit '.files[].sha256 |= ascii_upcase | .notes = "shelf 4"'
	{ printf '\xef\xbb\xbf'; jq -S --tab . a.tap.json | sed 's/$/\r/'; } >windows.json
	exits 0 qstimg check --manifest windows.json a.tap
	edit '.files[2].sha256 = .files[0].sha256'
	differs a.tap 'changed 3'
	edit 'del(.files[1])'
	differs a.tap 'extra 1'
	edit '.bad_ranges += [{file: 9, block: 0, count: 1}]'
	differs a.tap totals

	while IFS=';' read -r filter message; do
		edit "$filter"
		answers 1 "a.tap.json $message.*; the image is not checked" qstimg check a.tap
	done <<-'END'
		.version = 2;has version 2, but this qstimg knows only version 1
		del(.manifest);cannot be read as a manifest
		del(.totals);has no valid "files" in "totals"
		del(.files);has no list of "files"
		del(.files[2].sha256);has no valid "sha256" for file 3
		.files[0].bytes = "240";has no valid "bytes" for file 0
		.files |= reverse;lists file 3 after file 4
		.bad_ranges |= reverse;has "bad_ranges" that are out of order
		.image.sha256 = "";has no valid "bytes" and "sha256" in "image"
		[.];cannot be read as a manifest: line 1: it is not a JSON object
	END
	head -n 20 first.json >a.tap.json
	answers 1 'line 21: the file ends too early' qstimg check a.tap
	sed '3s/,//' first.json >a.tap.json
	answers 1 'line 4: a comma or a closing bracket is missing' qstimg check a.tap
	iconv -t UTF-16 first.json >a.tap.json
	answers 1 'UTF-16; save it as UTF-8' qstimg check a.tap
}

# An image with no bad record is mended without a drive.
updates() {
	made a.tap 3x80 m 80
	edit 'del(.image, .bad_ranges) | .shelf = 4'
	exits 0 qstimg read --mend --label new a.tap
	equal "$(jq -r '"\(.image.sha256)  a.tap", .label, .shelf' a.tap.json)" \
		"$(sha256sum a.tap)"$'\nnew\n4'
	poke a.tap 10
	answers 1 'a.tap does not match a.tap.json' qstimg read --mend a.tap
	differs a.tap 'changed 0 totals image'
	edit '.image = null'
	answers 1 'was killed, run it again' qstimg check a.tap
	exits 0 qstimg read --mend a.tap
	exits 0 qstimg check a.tap
}

repaired_places() {
	grep -c "height='20.0' fill='#f0a000'" "$1" || :
}

maps() {
	made a.tap "${tape[@]}"
	exits 0 qstimg check --svg plain.svg a.tap
	has plain.svg 'a.tap: 12 records \(4 bad'
	edit '.repairs = [{file: 3, block: 1}, {file: 0, block: 1, count: 2}, {file: 7, block: 0}]'
	exits 0 qstimg check --svg repaired.svg a.tap
	equal "$(repaired_places plain.svg) $(repaired_places repaired.svg)" '0 2'
	cp a.tap.json other.json
	exits 1 qstimg check --force --svg ./other.json --manifest other.json a.tap
	exits 1 qstimg check --force --svg a.tap.json a.tap
	cmp a.tap.json other.json
	exits 1 qstimg check --svg alone.svg plain.tap
	has alone.svg '4 bad'
}

no_file_is_harmed() {
	mktape 80 m | tee a.tap.json.part a.tap.json.part0 b.tap.json >plain.tap
	exits 0 qstimg merge a.tap.json.part a.tap.json.part0 a.tap
	exits 1 qstimg merge --force plain.tap b.tap.json b.tap
	cmp plain.tap a.tap.json.part
	cmp plain.tap a.tap.json.part0
	cmp plain.tap b.tap.json
	ln -s a.tap.json c.tap.json
	cp a.tap.json first.json
	exits 1 qstimg convert --force a.tap c.tap
	cmp a.tap.json first.json
}

# The limit on a file's size lets the image through, but neither the manifest nor its spool.
full_disk() {
	# shellcheck disable=SC2046
	mktape $(printf '2 m %.0s' {1..2000}) >plain.tap
	cp plain.tap again.tap
	mkdir dir
	(ulimit -f 100; qstimg --json merge plain.tap again.tap dir/a.tap 2>err || echo $? >status) |
		jq -c '[.files[].file] == [range(2000)]' >out
	equal "$(cat status out | xargs) $(ls -A dir)" '3 true a.tap'
	has err 'a.tap.json: cannot write: File too large; the image is kept'
	cmp plain.tap dir/a.tap
}

# in_little_memory STATUS COMMAND...: ASan holds on to freed memory, so with it there is no limit.
in_little_memory() {
	exits "$1" command time -f %M -o kib "${@:2}"
	[ "${QST_BUILD-}" ] || [ "$(tail -n 1 kib)" -lt $((28 * 1024)) ] ||
		equal "$(tail -n 1 kib) KiB" 'under 28 MiB'
}

# As json-c objects, these entries would take over 60 MiB.
many_entries() {
	local n=20000

	mktape 2 b0 m >plain.tap
	printf 'plain.tap\n%.0s' {1..200} | xargs cat >200.tap
	printf '200.tap\n%.0s' {1..100} | xargs cat >plain.tap
	in_little_memory 0 qstimg convert plain.tap a.tap
	edit ".passes = [{}] | .errors = [range($n) | {pass: 0, file: ., block: 1, text: \"bad\"}]"
	in_little_memory 0 qstimg convert a.tap b.tap
	mktape s1 2 b0 m | cat - b.tap >c.tap
	in_little_memory 1 qstimg --json check --manifest b.tap.json c.tap
	equal "$(jq -c '[.difference_count, (.bad_ranges | length)]' out)" "[4,$((n + 1))]"
	equal "$(jq "[.errors, .files, .bad_ranges | map(.file) == [range($n)]] | all" b.tap.json)" true
}

check "the hashes of the image file, its data and its files are sha256sum's" hashes
check "bad blocks are listed as ranges" ranges
check "a label, notes and unknown members are recorded and inherited" descriptions
check "check names the tape files that differ" changed_images
check "check uses what a manifest of qstimg 0.1.0 has" released_manifests
check "check holds an image against as much as an unfinished manifest covers" unfinished_manifests
check "an image that is compressed or renamed keeps its manifest" moved_images
check "check takes an edited manifest, or says what is wrong with it" edited_manifests
check "--mend brings a manifest up to date, but hides no change to the image" updates
check "check draws the map, with the repairs" maps
check "a manifest replaces no input" no_file_is_harmed
check "a full disk leaves the image, the report and no part of a manifest" full_disk
check "memory does not grow with files, errors or bad blocks" many_entries
finish
