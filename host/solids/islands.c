#include "solids/islands.h"

// Two solids start with this many contacts, or twice as many in a hollow. Each further round adds
// the one that the last solution broke most.
enum { FIRST_CONTACTS = 4, ROUNDS = 5 };

// Shares of a contact's size: how near a bounce happens, and how far an overlap shrinks at once.
#define BOUNCING_GAP 2e-3
#define LONGEST_SHIFT 0.03

static part *head_of(part *p)
{
    while (p->head != p)
        p = p->head = p->head->head;
    return p;
}

static void join(part *a, part *b)
{
    if (!part_is_free(b))
        return;
    a = head_of(a);
    b = head_of(b);
    (a < b ? b : a)->head = a < b ? a : b;
}

void islands_form(assembly *all)
{
    contact *contacts = all->contacts.items;
    for (part *p = all->parts; p < all->parts + all->part_count; p++) {
        p->head = p;
        p->next = NULL;
        p->contacts = NULL;
        p->joints = NULL;
    }
    for (size_t i = 0; i < all->joint_count; i++)
        join(all->joints[i].a, all->joints[i].b);
    for (size_t i = 0; i < all->contacts.count; i++)
        if (contacts[i].is_active)
            join(contacts[i].a, contacts[i].b);
    for (part *p = all->parts; p < all->parts + all->part_count; p++) {
        part *head = p->head = head_of(p);
        if (head == p)
            continue;
        p->next = head->next;
        head->next = p;
        head->is_due |= p->is_due;
    }
    for (joint *j = all->joints; j < all->joints + all->joint_count; j++) {
        j->next = j->a->head->joints;
        j->a->head->joints = j;
    }
    for (size_t i = 0; i < all->contacts.count; i++)
        if (contacts[i].is_active) {
            contacts[i].next = contacts[i].a->head->contacts;
            contacts[i].a->head->contacts = contacts + i;
        }
}

static double parting_speed(const contact *c)
{
    return vec3_dot(contact_velocity(c, &c->a->now, &c->b->now), c->normal);
}

// Before the substep's forces act.
static double first_approach(const contact *c)
{
    return -vec3_dot(contact_velocity(c, &c->a->before, &c->b->before), c->normal);
}

// Slower blows do not bounce, so that a body comes to rest.
static bool is_blow(const contact *c, double approach, double gravity)
{
    return c->bounce > 0 && approach > 3 * gravity * settling_step(c->size, gravity);
}

double islands_time_to_bounce(const assembly *all, double step, double gravity)
{
    for (size_t i = 0; i < all->contacts.count; i++) {
        const contact *c = all->contacts.items + i;
        double approach = c->bounce > 0 ? -parting_speed(c) : 0;
        if (!is_blow(c, approach, gravity) || c->gap <= BOUNCING_GAP * c->size)
            continue;
        double fastest = approach + step * (c->a->top_acceleration + c->b->top_acceleration);
        step = fmin(step, (c->gap - BOUNCING_GAP / 4 * c->size) / fastest);
    }
    return step;
}

static double centripetal_acceleration(const part *p, const contact *c)
{
    vec3 spin = p->now.spin;
    return vec3_dot(vec3_cross(spin, vec3_cross(spin, vec3_sub(c->point, p->centre))), c->normal);
}

static vec3 swing_of(const part *p, const contact *c)
{
    return part_is_free(p) ? vec3_cross(p->now.spin, vec3_sub(c->point, p->centre))
                           : (vec3){{0, 0, 0}};
}

// A corner comes down on an arc, and pushes from where it lands. Taken for straight, or to push
// from where it is now, the corners ahead would brake a rolling cylinder.
static void follow_arc(contact *c, double step)
{
    double lift = centripetal_acceleration(c->a, c) - centripetal_acceleration(c->b, c),
           approach = first_approach(c), speed = parting_speed(c);
    c->least_speed -= lift * step / 2;
    if (c->gap <= 0 || approach <= 0)
        return;
    double landing =
        2 * c->gap / (approach + sqrt(fmax(approach * approach - 2 * lift * c->gap, 0)));
    vec3 a = swing_of(c->a, c), b = swing_of(c->b, c);
    c->point = vec3_along(c->point, fmin(landing, step), vec3_dot(a, a) >= vec3_dot(b, b) ? a : b);
    c->least_speed += parting_speed(c) - speed;
}

// A contact may close its gap in the step, and no more.
static void set_least_speed(contact *c, double step, double gravity)
{
    c->least_speed = -fmax(c->gap, 0) / step;
    if (c->is_faceted)
        follow_arc(c, step);
    if (c->bounce == 0 || c->gap > BOUNCING_GAP * c->size)
        return;
    double approach = first_approach(c), gained = parting_speed(c) + approach;
    if (is_blow(c, approach, gravity))
        c->least_speed = fmax(c->least_speed, c->bounce * approach + gained);
}

// How far the bodies' present motion would break the contact, as a share of its size.
static double breach(const contact *c, double step)
{
    return (c->least_speed - parting_speed(c)) * step / c->size;
}

static bool overlaps(const contact *c)
{
    return c->gap < -SLOP * c->size;
}

static bool is_wanted(const contact *c, double step)
{
    return c->gap < SLOP * c->size || breach(c, step) > 0;
}

static double difference(const contact *a, const contact *b)
{
    vec3 apart = vec3_scale(vec3_sub(a->point, b->point), 1 / a->size),
         bent = vec3_sub(a->normal, b->normal);
    return vec3_dot(apart, apart) + 4 * vec3_dot(bent, bent);
}

// The most urgent contact, and then those farthest from all chosen, in place and direction.
static void choose_first(contact *from, const contact *to, double step)
{
    const contact *chosen[2 * FIRST_CONTACTS];
    int limit = FIRST_CONTACTS;
    for (int count = 0; count < limit; count++) {
        contact *best = NULL;
        double best_score = count ? 1e-6 : -INFINITY;
        for (contact *c = from; c < to; c++) {
            if (c->is_active || !is_wanted(c, step))
                continue;
            double score = count ? INFINITY : breach(c, step) - fmin(c->gap, 0) / c->size;
            for (int k = 0; k < count; k++)
                score = fmin(score, difference(c, chosen[k]));
            if (score > best_score) {
                best = c;
                best_score = score;
            }
        }
        if (!best)
            return;
        best->is_active = best->a->is_due = true;
        chosen[count] = best;
        if (vec3_dot(best->normal, chosen[0]->normal) < 0.9)
            limit = 2 * FIRST_CONTACTS;
    }
}

static void choose_broken(contact *from, const contact *to, double step)
{
    contact *worst = NULL;
    double most = SLOP / 2;
    for (contact *c = from; c < to; c++) {
        double broken = c->is_active ? 0 : breach(c, step) - fmin(c->gap, 0) / c->size;
        if (broken > most && breach(c, step) > SLOP / 100) {
            worst = c;
            most = broken;
        }
    }
    if (worst)
        worst->is_active = worst->a->is_due = true;
}

static bool choose(assembly *all, bool is_first_round, double step)
{
    contact *items = all->contacts.items;
    for (size_t from = 0, to = 0; from < all->contacts.count; from = to) {
        for (to = from + 1; to < all->contacts.count && !items[to].is_first; to++) {
        }
        (is_first_round ? choose_first : choose_broken)(items + from, items + to, step);
    }
    bool any_due = false;
    for (size_t i = 0; i < all->part_count; i++)
        any_due |= all->parts[i].is_due;
    return any_due;
}

// Overlaps are undone by moving the bodies without giving them speed, so nothing flies apart.
static status separate(assembly *all, part *head, double step, double gravity)
{
    bool any_overlap = false;
    for (const contact *c = head->contacts; c; c = c->next)
        any_overlap |= overlaps(c);
    if (!any_overlap)
        return OK;
    for (contact *c = head->contacts; c; c = c->next)
        c->least_speed = c->gap < 0 ? fmin(-c->gap, LONGEST_SHIFT * c->size) /
                                          fmax(step, settling_step(c->size, gravity))
                                    : fmin(c->least_speed - parting_speed(c), 0);
    return impulses_separate(all->solver, head, step);
}

status islands_solve(assembly *all, double step, double mending_time, double gravity)
{
    part *end = all->parts + all->part_count;
    for (size_t i = 0; i < all->contacts.count; i++)
        set_least_speed(all->contacts.items + i, step, gravity);
    for (part *p = all->parts; p < end; p++)
        p->is_due = false;
    for (size_t i = 0; i < all->joint_count; i++)
        all->joints[i].a->is_due = true;
    islands_form(all);
    for (int round = 0; round < ROUNDS && choose(all, round == 0, step); round++) {
        islands_form(all);
        for (part *p = all->parts; p < end; p++) {
            if (p->is_due && p->head == p)
                TRY(impulses_solve(all->solver, p, step, 0.8 * fmin(1, step / mending_time)));
            p->is_due = false;
        }
    }
    for (part *p = all->parts; p < end; p++)
        TRY(separate(all, p, step, gravity));
    return OK;
}
