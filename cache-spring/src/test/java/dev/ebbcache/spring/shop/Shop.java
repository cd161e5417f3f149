package dev.ebbcache.spring.shop;

import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cache.annotation.EnableCaching;

/** An application with no word of Ebb in it. */
@SpringBootApplication
@EnableCaching
class Shop {}
