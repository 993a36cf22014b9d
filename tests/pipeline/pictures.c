// What whole runs leave beside their pictures, and the views that need other stages.
#include "support/shell.h"

#define SCENE "dam-break --set liquid.spacing=0.06 --set render.size=480x270 -q "

// Pillow reads the animation independently. Each frame of it must be the picture of its time.
static const char check_preview[] =
    "import sys\n"
    "from PIL import Image, ImageChops, ImageStat\n"
    "preview = Image.open('a/preview.png')\n"
    "assert preview.size == (384, 216) and preview.info['loop'] == 0\n"
    "assert preview.n_frames == int(sys.argv[1]), preview.n_frames\n"
    "def small(n): return Image.open(f'a/render/render.{n:04}.png').resize(preview.size)\n"
    "def gap(a, b): return sum(ImageStat.Stat(ImageChops.difference(a.convert('RGB'), b)).rms)\n"
    "for i in range(preview.n_frames):\n"
    "    preview.seek(i)\n"
    "    assert preview.info['duration'] == 42\n"
    "    assert gap(preview, small(i + 1)) < 12, gap(preview, small(i + 1))\n"
    "assert gap(preview, small(1)) > 20\n"
    "sheet = Image.open('a/contact-sheet.png')\n"
    "assert gap(sheet.crop((4, 4, 388, 220)), small(1)) < 15\n"
    "x, y = (preview.n_frames - 1) % 3 * 388 + 4, (preview.n_frames - 1) // 3 * 220 + 4\n"
    "assert gap(sheet.crop((x, y, x + 384, y + 216)), small(preview.n_frames)) < 15\n";

Test(pictures, a_run_leaves_a_contact_sheet_and_a_preview_of_the_whole_archive)
{
    if (shell("/usr/bin/python3 -c 'import PIL'") != 0)
        cr_skip_test("there is no Pillow");
    SHELL_OK("cat > check.py <<'END'\n%sEND", check_preview);
    SHELL_OK("spindrift run " SCENE "-o a --frames 1-6 && /usr/bin/python3 check.py 6");
    SHELL_OK("spindrift run a --frames 7-8 && /usr/bin/python3 check.py 8");
    EXPECT_CONTAINS(shell_stdout(), "a/contact-sheet.png");
    SHELL_OK(
        "ls -i a/*.png > before && spindrift run a --frames 1-8 && ls -i a/*.png | cmp - before");
    SHELL_OK(
        "mv a/preview.png kept.png && spindrift run a --frames 1 && cmp a/preview.png kept.png");
    SHELL_OK("spindrift run a --frames 1 --stages liquid --set seed=2 --overwrite && ! ls a/*.png");
}

Test(pictures, a_damaged_picture_outside_the_run_is_a_warning)
{
    SHELL_OK("spindrift run " SCENE "-o a --frames 1-2 && echo > a/render/render.0001.png");
    SHELL_OK("spindrift run a --frames 3 && ! ls a/*.tmp");
    EXPECT_CONTAINS(shell_stderr(), "no new contact sheet or preview: a/render/render.0001.png");
}

Test(pictures, the_potential_view_has_potentials_saved_and_reads_them_back)
{
    SHELL_OK("spindrift run " SCENE
             "-o a --frames 12 --set render.view=potential --set render.potential=kinetic_energy");
    SHELL_OK(
        "mv a/render/render.0012.png first.png && spindrift run a --frames 12 --stages render");
    SHELL_OK("cmp first.png a/render/render.0012.png");
    // Below the legend, fast liquid is yellow.
    if (shell("/usr/bin/python3 -c 'import PIL'") == 0)
        SHELL_OK("/usr/bin/python3 -c \"from PIL import Image; pixels = "
                 "Image.open('first.png').crop((0, 90, 480, 270)).getdata(); "
                 "assert sum(g > b + 80 for r, g, b in pixels) > 500\"");
    expect_refusal(2, "add the whitewater stage",
                   "spindrift run " SCENE
                   "-o b --stages liquid,render --set render.view=potential");
}

Test(pictures, views_of_what_the_shot_lacks_say_so)
{
    SHELL_OK("spindrift run " SCENE "-o a --frames 1 --set render.view=state");
    EXPECT_CONTAINS(shell_stderr(), "has no splash");
    SHELL_OK("spindrift run " SCENE
             "-o b --frames 1 --stages liquid,render --set render.view=kind");
    EXPECT_CONTAINS(shell_stderr(), "has no whitewater");
}

Test(pictures, a_record_from_before_a_key_existed_means_its_default)
{
    SHELL_OK("spindrift run " SCENE "-o a --frames 1");
    SHELL_OK("grep -q transparent a/render/settings.txt && sed -i '/transparent/d; /viscosity/d' "
             "a/*/settings.txt");
    SHELL_OK("spindrift run a --frames 1");
    expect_refusal(2, "render.transparent was false and is now true",
                   "spindrift run a --set render.transparent=true");
}

Test(pictures, a_gap_after_the_first_picture_does_not_slow_the_preview)
{
    if (shell("/usr/bin/python3 -c 'import PIL'") != 0)
        cr_skip_test("there is no Pillow");
    SHELL_OK("spindrift run " SCENE "-o a --frames 1 && spindrift run a --frames 6-8");
    SHELL_OK("/usr/bin/python3 -c \"from PIL import Image, ImageSequence; "
             "print([int(f.info['duration']) for f in "
             "ImageSequence.Iterator(Image.open('a/preview.png'))])\"");
    EXPECT_CONTAINS(shell_stdout(), "[42, 42, 42, 42]");
}
