kernel void fill_words(int items, global uint *words, uint value)
{
    int i = get_global_id(0);
    if (i < items)
        words[i] = value;
}
