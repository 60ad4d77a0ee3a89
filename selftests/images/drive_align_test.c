// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/*
 * The alignment behind --resume and --mend, on random tapes with runs of equal blocks,
 * repeating patterns and bad records that stand for several objects. QST_ROUNDS sets the
 * number of tapes.
 */
#include <kselftest_harness.h>

#include <tools/qstimg/align.c>
#include <tools/qstimg/align_stretch.c>

#define MAX_OBJECTS	700
#define DEFAULT_ROUNDS	500

/* Any other value is the content of a good record. */
enum { MARK = -1, BAD = -2, BAD_UNCOUNTED = -3 };

struct tape {
	int objects[2 * MAX_OBJECTS];
	size_t nr, at;
};

struct sides {
	struct aligner aligner;
	struct tape image, tape;
};

static int below(int limit)
{
	return lrand48() % limit;
}

static void add(struct tape *tape, int value)
{
	tape->objects[tape->nr++] = value;
}

static struct tape random_tape(int first_value)
{
	size_t nr = 1 + below(MAX_OBJECTS - 100);
	struct tape tape = {};
	int value = first_value;

	add(&tape, value++);
	while (tape.nr < nr) {
		int kind = below(10), length = 1 + below(40), period = 2 + below(3);

		for (int i = 0; i < (kind ? length : 1 + length % 2); i++)
			add(&tape, !kind ? MARK : kind < 3 ? 0 : kind == 3 ? value + i % period :
									     value++);
		value += period;
	}
	return tape;
}

/* One bad record in three stands for several objects, and is then @several. */
static struct tape damaged(const struct tape *whole, int odds, int several)
{
	struct tape tape = {};

	for (size_t i = 0; i < whole->nr; i++) {
		bool bad = i && !below(tape.objects[tape.nr - 1] <= BAD ? 3 : odds);
		int more = bad && !below(3) ? 1 + below(6) : 0;

		add(&tape, more ? several : bad ? BAD : whole->objects[i]);
		i += more;
	}
	return tape;
}

static int next_of(struct tape *tape, struct image_object *obj, const uint8_t **data)
{
	int *value = &tape->objects[tape->at];

	*data = (uint8_t *)value;
	*obj = (struct image_object){ .kind = IMAGE_END };
	if (tape->at == tape->nr)
		return 0;
	tape->at++;
	obj->kind = *value == MARK ? IMAGE_MARK : IMAGE_RECORD;
	obj->bad = *value <= BAD;
	obj->len = *value >= 0 ? sizeof(*value) : 0;
	return *value;
}

static bool next_in_image(void *context, struct image_object *obj, const uint8_t **data)
{
	next_of(&((struct sides *)context)->image, obj, data);
	return true;
}

static bool next_on_tape(void *context, struct image_object *obj, const uint8_t **data)
{
	struct sides *sides = context;

	sides->aligner.tape.uncounted = next_of(&sides->tape, obj, data) == BAD_UNCOUNTED;
	return true;
}

static void add_item(struct tape *tape, const struct align_item *item)
{
	if (!is_end(item))
		add(tape, item->obj.bad ? BAD : item->obj.len ? *(int *)item->data : MARK);
}

/* Patch @image from @tape. With @resumes, the rest of the tape is appended. */
static enum align_result sweep(struct tape *image, const struct tape *tape, bool resumes)
{
	struct sides sides = { .image = *image, .tape = *tape };
	struct aligner *aligner = &sides.aligner;
	enum align_result result;
	size_t at = 0;

	*aligner = (struct aligner){
		.image.next = next_in_image, .tape.next = next_on_tape,
		.context = &sides, .open_end = resumes,
	};
	do
		result = align_step(aligner);
	while (result == ALIGN_OK);

	image->nr = 0;
	for (size_t i = 0; i < aligner->nr_patches && result != ALIGN_DIFFERS; i++) {
		const struct patch *patch = &aligner->patches[i];

		while (at < patch->record)
			add(image, sides.image.objects[at++]);
		for (size_t k = 0; k < patch->nr_new; k++)
			add_item(image, &patch->items[k]);
		at += patch->nr_old;
	}
	while (at < sides.image.nr)
		add(image, sides.image.objects[at++]);
	for (size_t i = 0; resumes && result == ALIGN_DONE && i < aligner->tape.nr; i++)
		add_item(image, item_at(&aligner->tape, i));
	while (resumes && result == ALIGN_DONE && sides.tape.at < tape->nr)
		add(image, tape->objects[sides.tape.at++]);
	align_free(aligner);
	return result;
}

/* Whether @image is @whole but for its bad records, so that nothing is wrong or left out. */
static bool is_true_to(const struct tape *image, const struct tape *whole)
{
	bool reaches[2 * MAX_OBJECTS] = { true };

	for (size_t i = 0; i < image->nr; i++) {
		int value = image->objects[i];

		for (size_t k = 1; value <= BAD && k <= whole->nr; k++)
			reaches[k] |= reaches[k - 1];
		for (size_t k = whole->nr; value > BAD && k; k--)
			reaches[k] = reaches[k - 1] && whole->objects[k - 1] == value;
		reaches[0] &= value <= BAD;
	}
	return reaches[whole->nr];
}

static size_t nr_bad(const struct tape *tape)
{
	size_t nr = 0;

	for (size_t i = 0; i < tape->nr; i++)
		nr += tape->objects[i] <= BAD;
	return nr;
}

static int nr_rounds(void)
{
	return getenv("QST_ROUNDS") ? atoi(getenv("QST_ROUNDS")) : DEFAULT_ROUNDS;
}

TEST(a_clean_pass_mends_everything)
{
	size_t before = 0, after = 0;

	for (int seed = 0; seed < nr_rounds(); seed++) {
		struct tape whole, image;
		bool resumes = seed % 2;

		srand48(seed);
		whole = random_tape(1);
		image = damaged(&whole, 5 + below(60), BAD);
		if (resumes)
			image.nr = 1 + below(image.nr);
		before += nr_bad(&image);
		ASSERT_EQ(ALIGN_DONE, sweep(&image, &whole, resumes)) TH_LOG("seed %d", seed);
		ASSERT_TRUE(is_true_to(&image, &whole)) TH_LOG("seed %d", seed);
		after += nr_bad(&image);
	}
	EXPECT_GT(before, 0);
	EXPECT_EQ(0, after);
}

TEST(a_damaged_pass_adds_nothing_wrong)
{
	size_t before = 0, after = 0;

	for (int seed = 0; seed < nr_rounds(); seed++) {
		struct tape whole, image, tape;

		srand48(seed);
		whole = random_tape(1);
		image = damaged(&whole, 5 + below(60), BAD);
		tape = damaged(&whole, 20 + below(200), BAD_UNCOUNTED);
		before += nr_bad(&image);
		ASSERT_NE(ALIGN_DIFFERS, sweep(&image, &tape, false)) TH_LOG("seed %d", seed);
		ASSERT_TRUE(is_true_to(&image, &whole)) TH_LOG("seed %d", seed);
		after += nr_bad(&image);
	}
	TH_LOG("%zu of %zu bad records are left", after, before);
	EXPECT_LT(after, before / 3);
}

TEST(another_tape_is_refused)
{
	for (int seed = 0; seed <= nr_rounds() / 25; seed++) {
		struct tape image, other;

		srand48(seed);
		image = random_tape(1);
		other = random_tape(1000000);
		add(&image, 999999);
		image.objects[0] = BAD;
		ASSERT_EQ(ALIGN_DIFFERS, sweep(&image, &other, seed % 2)) TH_LOG("seed %d", seed);
	}
}

TEST_HARNESS_MAIN
