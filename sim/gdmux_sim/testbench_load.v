    file = $fopen("§path", "r");
    if (file == 0) $fatal(1, "FAIL: cannot open §path");
    for (n = 0; $fscanf(file, "%h", value) == 1; n = n + 1)
      if (n < §count) §memory[n] = value[§width-1:0];
    if (n != §count) $fatal(1, "FAIL: §path has %0d words, not %0d", n, §count);
    $fclose(file);
